// The sampling options, and the day and interval in which they put a stamp.
import { InputError } from '../../errors.js';
import { oneOf, wholeNumber } from '../../options.js';
import { quote } from '../file/cells.js';
import { JUMP_TESTS, type JumpTest } from './jump-test.js';
import type { Stamp } from './stamps.js';
import { DAY, MINUTE, zoneOffsets } from '../file/time.js';

export interface SamplingOptions {
  /** Minutes between sampled prices; default 5. Coarser bars are used as they are. */
  readonly interval?: number;
  /** The hours to use, such as `09:30-16:00`; default all. Hours that cross midnight are dated by their end. */
  readonly session?: string;
  /** The zone of the days and the session, such as `America/New_York`. The default is the clock as written. */
  readonly timeZone?: string;
  /** Whether a bar is stamped with its start (the default) or its end. */
  readonly stamp?: 'start' | 'end';
  /** The form of the jump test `z`: `log` (the default), or `ratio`, whose size is nearer its level on coarse bars. */
  readonly jumpTest?: JumpTest;
}

export const SAMPLING_FLAGS: Readonly<Record<keyof SamplingOptions, string>> = {
  interval: '--interval',
  session: '--session',
  timeZone: '--time-zone',
  stamp: '--stamp',
  jumpTest: '--jump-test',
};

/** Times are in milliseconds. */
export interface Sampling {
  readonly options: SamplingOptions;
  readonly interval: number;
  /** The start of the session, after midnight. */
  readonly opens: number;
  readonly length: number;
  readonly zoneOffset?: (time: number) => number;
}

export interface GridPoint {
  /** The trading day, counted from the start of 1970. */
  readonly day: number;
  /** Equal for the rows of one sampling interval. */
  readonly slot: number;
}

const DEFAULT_MINUTES = 5;
const MOST_MINUTES = 360;
const SESSION = /^([01]?\d|2[0-3]):([0-5]\d)-(?:([01]?\d|2[0-3]):([0-5]\d)|24:00)$/;

function parseSession(session: string): Pick<Sampling, 'opens' | 'length'> {
  const parts = SESSION.exec(session);
  if (!parts) throw new InputError(`--session must be hours such as 09:30-16:00, not ${quote(String(session))}`);
  const [opens, closes] = [1, 3].map((at) => (60 * Number(parts[at] ?? 0) + Number(parts[at + 1] ?? 0)) * MINUTE);
  return { opens, length: closes > opens ? closes - opens : closes - opens + DAY };
}

export function toSampling(options: SamplingOptions): Sampling {
  oneOf('--stamp', options.stamp ?? 'start', ['start', 'end']);
  oneOf('--jump-test', options.jumpTest ?? 'log', JUMP_TESTS);
  return {
    options,
    interval: wholeNumber('--interval', options.interval ?? DEFAULT_MINUTES, 1, MOST_MINUTES) * MINUTE,
    ...parseSession(options.session ?? '00:00-24:00'),
    zoneOffset: options.timeZone === undefined ? undefined : zoneOffsets(options.timeZone),
  };
}

/** Gives a function from a stamp to its place, or to nothing outside the session. */
export function placer(sampling: Sampling, kind: 'bars' | 'trades'): (stamp: Stamp) => GridPoint | undefined {
  const { interval, opens, length, zoneOffset } = sampling;
  // A bar stamped with its end lies just before its stamp.
  const lead = sampling.options.stamp === 'end' ? 1 : 0;
  const daysToClose = opens + length > DAY ? 1 : 0;
  return ({ time, offset: written }) => {
    const offset = written === undefined ? 0 : (zoneOffset?.(time - lead) ?? written);
    const shifted = time - lead + offset - opens;
    const day = Math.floor(shifted / DAY);
    const elapsed = shifted - day * DAY;
    // A trade on a boundary ends the interval before it, while a bar there starts the next.
    if (kind === 'trades' ? elapsed > length : elapsed >= length) return undefined;
    const index = kind === 'trades' ? Math.ceil(elapsed / interval) : Math.floor(elapsed / interval);
    // The offset tells apart the two passes through the hour that repeats when clocks go back.
    return { day: day + daysToClose, slot: index * interval - offset };
  };
}
