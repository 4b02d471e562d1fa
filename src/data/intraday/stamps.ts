// What a time stamp means. Times are milliseconds from the start of 1970.
import { isIsoDate } from '../file/cells.js';
import { DAY, MINUTE } from '../file/time.js';
import type { DateReader } from '../table/dates.js';

export interface Stamp {
  /** In UTC if there is an offset, and otherwise by the clock as written. */
  readonly time: number;
  /** How far the clock as written is ahead of UTC, if the stamp says. */
  readonly offset: number | undefined;
}

const WRITTEN =
  /^(\d{4}-\d\d-\d\d)[T ]([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?(Z|UTC|([+-])([01]\d)(?::?([0-5]\d))?)?$/;
/** Seconds to nanoseconds, from 2001 to 2033. A wider range would take in spellings such as 202001310930. */
const EPOCH = /^(1\d{9})(?:\.(\d+)|((?:\d{3}){1,3}))?$/;

/** The parser remembers the last date, as checking one costs more than all the rest of a row. */
function plainParser(): (text: string) => Stamp | undefined {
  let lastDate = '';
  let midnight = 0;
  return (text) => {
    const parts = WRITTEN.exec(text);
    if (!parts) {
      const epoch = EPOCH.exec(text);
      if (!epoch) return undefined;
      return { time: 1000 * Number(epoch[1]) + 1000 * Number(`0.${epoch[2] ?? epoch[3] ?? 0}`), offset: 0 };
    }
    if (parts[1] !== lastDate) {
      if (!isIsoDate(parts[1])) return undefined;
      lastDate = parts[1];
      midnight = Date.parse(lastDate);
    }
    const clock = midnight + (60 * Number(parts[2]) + Number(parts[3])) * MINUTE + 1000 * Number(parts[4] ?? 0);
    if (!parts[5]) return { time: clock, offset: undefined };
    const size = parts[6] ? (60 * Number(parts[7]) + Number(parts[8] ?? 0)) * MINUTE : 0;
    const offset = parts[6] === '-' ? -size : size;
    return { time: clock - offset, offset };
  };
}

/** `respell` is slow, so it sees only what is not in the plain spelling, and a date only when it changes. */
export function stampParser(respell: DateReader): (text: string) => Stamp | undefined {
  const parse = plainParser();
  let written = '';
  let date: string | undefined;
  return (text) => {
    const plain = parse(text);
    if (plain) return plain;
    const cut = text.lastIndexOf(' ', text.indexOf(':'));
    if (cut > 0 && text.slice(0, cut) !== written) date = respell((written = text.slice(0, cut)));
    return (cut > 0 && date ? parse(date + text.slice(cut)) : undefined) ?? parse(respell(text) ?? '');
  };
}

/** The ISO date of a day counted from the start of 1970. */
export const dateOfDay = (day: number): string => new Date(day * DAY).toISOString().slice(0, 10);
