// Lengths of time in milliseconds, and the offsets of time zones.
import { InputError } from '../../errors.js';
import { quote } from './cells.js';

export const MINUTE = 60_000;
export const DAY = 1440 * MINUTE;

function offsetFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new InputError(`--time-zone must be a name such as America/New_York or UTC, not ${quote(String(timeZone))}`);
  }
}

/** Gives a function from a time in UTC to how far the zone's clocks are then ahead of it. */
export function zoneOffsets(timeZone: string): (time: number) => number {
  const format = offsetFormat(timeZone);
  const lookUp = (time: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /([+\-−])(\d\d):(\d\d)(?::(\d\d))?$/.exec(format.format(time)) ?? [];
    const size = 1000 * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
    return sign === '+' ? size : -size;
  };

  // Intl is slow, so it is asked about every row only on the days when the clocks change.
  let knownDay = NaN;
  let steadyOffset: number | undefined;
  return (time) => {
    const day = Math.floor(time / DAY);
    if (day !== knownDay) {
      const atStart = lookUp(day * DAY);
      steadyOffset = atStart === lookUp((day + 1) * DAY) ? atStart : undefined;
      knownDay = day;
    }
    return steadyOffset ?? lookUp(time);
  };
}
