// The flags that say what to read from a file.
import { readInput, type MeasuresOptions, type Reading, type ReadOptions } from '../index.js';
import { countFlag, listFlag, textFlag } from './flags.js';

export const intradayFlags = {
  interval: countFlag('interval', 'Intraday: minutes between sampled prices (default 5)'),
  session: textFlag('session', 'Intraday: the hours to use, such as 09:30-16:00'),
  'time-zone': textFlag('time-zone', 'Intraday: the zone of days and hours, such as America/New_York'),
  stamp: textFlag('stamp', 'Intraday: bars are stamped with their start (default) or end'),
};

export const readingFlags = {
  column: listFlag('column', 'The series to use, by header'),
  input: textFlag('input', 'prices or returns; overrides detection'),
  from: textFlag('from', 'The first day to use, by date'),
  to: textFlag('to', 'The last day to use, by date'),
  ...intradayFlags,
};

interface IntradayArguments {
  readonly interval?: number;
  readonly session?: string;
  readonly 'time-zone'?: string;
  readonly stamp?: string;
}

export interface ReadingArguments extends IntradayArguments {
  readonly file: string;
  readonly column?: string[];
  readonly input?: string;
  readonly from?: string;
  readonly to?: string;
}

export const intradayOptions = (given: IntradayArguments): MeasuresOptions => ({
  interval: given.interval,
  session: given.session,
  timeZone: given['time-zone'],
  stamp: given.stamp as MeasuresOptions['stamp'],
});

export const readFile = (
  given: ReadingArguments,
  { extra, realized }: Pick<ReadOptions, 'extra' | 'realized'> = {},
): Promise<Reading> =>
  readInput(given.file, {
    columns: given.column,
    input: given.input as ReadOptions['input'],
    from: given.from,
    to: given.to,
    extra,
    realized,
    ...intradayOptions(given),
  });
