// The flags that say what to read from a file.
import { basename } from 'node:path';
import {
  InputError,
  listModels,
  readAssets,
  readInput,
  type FitOptions,
  type MeasuresOptions,
  type Reading,
  type ReadOptions,
  type Source,
} from '../index.js';
import { countFlag, listFlag, numberFlag, textFlag } from './flags.js';
import { printable } from './text.js';

const dialectFlags = {
  'date-format': textFlag('date-format', 'dmy, mdy, ymd, serial or epoch; overrides detection'),
  decimal: textFlag('decimal', 'The decimal mark, point or comma; overrides detection'),
  encoding: textFlag('encoding', 'The code page of a file that is not Unicode, such as windows-1251'),
  sheet: textFlag('sheet', 'The sheet of an xlsx workbook, by name or number'),
  table: countFlag('table', 'Which of several tables in the file to read (default 1)'),
};

/** The flags of `measures`: how a file is spelled, and how its bars are sampled. */
export const intradayFlags = {
  ...dialectFlags,
  interval: countFlag('interval', 'Intraday: minutes between sampled prices (default 5)'),
  session: textFlag('session', 'Intraday: the hours to use, such as 09:30-16:00'),
  'time-zone': textFlag('time-zone', 'Intraday: the zone of days and hours, such as America/New_York'),
  stamp: textFlag('stamp', 'Intraday: bars are stamped with their start (default) or end'),
  'jump-test': textFlag('jump-test', 'Intraday: the form of the jump test z, log (default) or ratio'),
};

export const readingFlags = {
  column: listFlag('column', 'The series to use, by header or ticker; or all'),
  input: textFlag('input', 'prices or returns; overrides detection'),
  from: textFlag('from', 'The first day to use, by date'),
  to: textFlag('to', 'The last day to use, by date'),
  ...intradayFlags,
};

interface IntradayArguments {
  readonly 'date-format'?: string;
  readonly decimal?: string;
  readonly encoding?: string;
  readonly sheet?: string;
  readonly table?: number;
  readonly interval?: number;
  readonly session?: string;
  readonly 'time-zone'?: string;
  readonly stamp?: string;
  readonly 'jump-test'?: string;
}

export interface ReadingArguments extends IntradayArguments {
  readonly file: string;
  readonly column?: string[];
  readonly input?: string;
  readonly from?: string;
  readonly to?: string;
}

export const intradayOptions = (given: IntradayArguments): MeasuresOptions => ({
  dateFormat: given['date-format'],
  decimal: given.decimal as MeasuresOptions['decimal'],
  encoding: given.encoding,
  sheet: given.sheet,
  table: given.table,
  interval: given.interval,
  session: given.session,
  timeZone: given['time-zone'],
  stamp: given.stamp as MeasuresOptions['stamp'],
  jumpTest: given['jump-test'] as MeasuresOptions['jumpTest'],
});

export interface Needed extends Pick<ReadOptions, 'extra' | 'realized' | 'previous' | 'skipFaulty'> {
  readonly assets?: boolean;
}

const readFile = (
  given: ReadingArguments,
  { extra, realized, assets, previous, skipFaulty }: Needed,
): Promise<Reading> =>
  (assets ? readAssets : readInput)(given.file, {
    columns: given.column,
    input: given.input as ReadOptions['input'],
    from: given.from,
    to: given.to,
    previous,
    ...(!assets && { extra, realized, skipFaulty }),
    ...intradayOptions(given),
  });

export const unitsFlag = { 'rv-units': textFlag('rv-units', 'decimal or percent; overrides what the returns suggest') };

export const jumpLevelFlag = {
  'jump-level': numberFlag('jump-level', 'The one-sided level of the jump tests (default 0.999)'),
};

export const startUpFlag = {
  'start-up': textFlag('start-up', "window (default) or backcast: what a model's variance starts from"),
};

export interface Data extends Reading {
  readonly rvUnits: FitOptions['rvUnits'];
}

/** The flags by which a command chooses its models. */
interface ModelArguments {
  readonly model?: string | string[];
  readonly space?: string;
  readonly regressors?: string[];
  readonly plugin?: string[];
}

/** Whether the run to be updated, or else a chosen model, has `z`: for a split, or as a regressor. */
function usesJumpTest({ model, space, regressors, plugin }: ModelArguments, { previous }: Needed): boolean {
  if (previous) return Object.values(previous).some(({ jumpTest }) => jumpTest);
  const ids = [model ?? listModels(space, regressors, { plugins: plugin })].flat();
  return ids.some((id) => id.endsWith('-cv-jv') || id.split('+').includes('z'));
}

/** @param wanted whether to take realized measures that no model needs, if they can be read */
export async function readData(
  given: ReadingArguments & ModelArguments & { readonly 'rv-units'?: string },
  needed: Needed,
  wanted = false,
): Promise<Data> {
  if (given['jump-test'] !== undefined && !usesJumpTest(given, needed))
    throw new InputError('--jump-test has no effect here: it is for models that use z, such as har-cv-jv');
  // Warnings about columns that no model needs would only distract.
  const reading = await readFile(given, wanted && !needed.realized ? { ...needed, realized: 'optional' } : needed);
  if (reading.measured && given['rv-units'] !== undefined)
    throw new InputError('--rv-units has no effect with intraday data');
  const known = reading.measured && (wanted || needed.realized) ? 'percent' : undefined;
  return { ...reading, rvUnits: known ?? (given['rv-units'] as Data['rvUnits']) };
}

/** The file is named without its folders, as a report may be sent on. */
export function sourceOf(given: ReadingArguments, { warnings }: Pick<Reading, 'warnings'>): Source {
  const flags = Object.entries(given).filter(
    ([name, value]) => (name in readingFlags || name in unitsFlag) && value !== undefined,
  );
  return {
    file: basename(given.file),
    flags: Object.fromEntries(flags.map(([name, value]) => [name, String(value)])),
    warnings: [...warnings],
  };
}

export function printNotes(
  { notes, warnings }: Pick<Reading, 'notes' | 'warnings'>,
  more: readonly string[] = [],
): void {
  for (const line of [...notes, ...more, ...warnings.map((warning) => `Warning: ${warning}`)])
    process.stderr.write(`${printable(line)}\n`);
}
