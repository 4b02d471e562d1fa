// The flags that say what to read from a file.
import {
  InputError,
  readAssets,
  readInput,
  type FitOptions,
  type MeasuresOptions,
  type neededColumns,
  type Reading,
  type ReadOptions,
} from '../index.js';
import { countFlag, listFlag, numberFlag, textFlag } from './flags.js';
import { printable } from './text.js';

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

type Needed = ReturnType<typeof neededColumns>;

const readFile = (given: ReadingArguments, { extra, realized, assets }: Needed): Promise<Reading> =>
  (assets ? readAssets : readInput)(given.file, {
    columns: given.column,
    input: given.input as ReadOptions['input'],
    from: given.from,
    to: given.to,
    ...(!assets && { extra, realized }),
    ...intradayOptions(given),
  });

export const unitsFlag = { 'rv-units': textFlag('rv-units', 'decimal or percent; overrides what the returns suggest') };

export const jumpLevelFlag = {
  'jump-level': numberFlag('jump-level', 'The one-sided level of the jump tests (default 0.999)'),
};

export interface Data extends Reading {
  readonly rvUnits: FitOptions['rvUnits'];
}

/** @param wanted whether to take realized measures that no model needs, if they can be read */
export async function readData(
  given: ReadingArguments & { readonly 'rv-units'?: string },
  needed: Needed,
  wanted = false,
): Promise<Data> {
  const withMeasures = async (): Promise<Reading> => {
    try {
      // Warnings about columns that no model needs would only distract.
      const reading = await readFile(given, { ...needed, realized: true });
      return reading.measured ? reading : { ...reading, warnings: [] };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const reading = await readFile(given, needed);
      return { ...reading, warnings: [...reading.warnings, `no model can be scored against rv: ${error.message}`] };
    }
  };
  const reading = await (wanted && !needed.realized && !needed.assets ? withMeasures() : readFile(given, needed));
  if (reading.measured && given['rv-units'] !== undefined)
    throw new InputError('--rv-units has no effect with intraday data');
  const known = reading.measured && (wanted || needed.realized) ? 'percent' : undefined;
  return { ...reading, rvUnits: known ?? (given['rv-units'] as Data['rvUnits']) };
}

export function printNotes(
  { notes, warnings }: Pick<Reading, 'notes' | 'warnings'>,
  more: readonly string[] = [],
): void {
  for (const line of [...notes, ...more, ...warnings.map((warning) => `Warning: ${warning}`)])
    process.stderr.write(`${printable(line)}\n`);
}
