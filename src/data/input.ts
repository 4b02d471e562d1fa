// Reads a file without being told whether it is daily or intraday.
import { InputError } from '../errors.js';
import { checkOptionNames } from '../options.js';
import { parseNumber } from './file/cells.js';
import { DIALECT_OPTIONS, toDialect, type Dialect } from './file/dialect.js';
import { withRows, type RowSource } from './file/source.js';
import { holdsIntraday } from './intraday/bar-columns.js';
import { measureRows, type Measures } from './intraday/measures.js';
import { SAMPLING_FLAGS, toSampling, type SamplingOptions } from './intraday/sampling.js';
import { toDailyTable, type DailyTable } from './table/daily.js';
import { storedJumpTest } from './previous.js';
import { checkKind, seriesFromTable, type Reading, type ReadOptions } from './read.js';
import { withPath } from './file/row.js';
import { toTable } from './table/table.js';

export interface InputOptions extends ReadOptions, SamplingOptions {}

const OPTION_NAMES = [
  'columns',
  'input',
  'from',
  'to',
  'extra',
  'realized',
  'previous',
  'skipFaulty',
  ...DIALECT_OPTIONS,
  ...Object.keys(SAMPLING_FLAGS),
];

export function checkInputOptions(options: InputOptions): Dialect {
  checkOptionNames(options, OPTION_NAMES);
  checkKind(options);
  return toDialect(options);
}

/** Refuses the options that only intraday files take. */
export async function readDailyTable(
  source: RowSource,
  dialect: Dialect,
  options: SamplingOptions,
): Promise<DailyTable> {
  // Read first: bars whose stamps are misspelled should be refused for that, and not for being daily.
  const daily = toDailyTable(toTable(await source.gather(), dialect), { ...dialect, timeZone: options.timeZone });
  for (const [name, flag] of Object.entries(SAMPLING_FLAGS)) {
    if (options[name as keyof SamplingOptions] === undefined || (name === 'timeZone' && daily.inUtc)) continue;
    throw new InputError(`${flag} is for intraday bars or trades, but this file has one row a day`);
  }
  return daily;
}

/** Goes through the text that `measures` prints, so that the two routes cannot drift apart. */
function readMeasured({ days, columns: names, notes, warnings }: Measures, options: ReadOptions): Reading {
  const lines = days.map((_, row) => row + 2);
  const columns = names.map((name) => ({
    name,
    lines,
    cells: days.map((day) => String(day[name])),
    parse: parseNumber,
  }));
  try {
    const reading = seriesFromTable(toDailyTable({ columns, warnings, footer: [], continues: false }, {}), options);
    return { ...reading, notes: [...notes, ...reading.notes], measured: true };
  } catch (error) {
    throw withPath('in its table of daily measures', error);
  }
}

/** As `readSeries`, but it also takes xlsx, zip and Parquet, and intraday bars or trades go through `measures` first. */
export async function readInput(path: string, options: InputOptions = {}): Promise<Reading> {
  const dialect = checkInputOptions(options);
  const sampling = toSampling({ ...options, jumpTest: options.jumpTest ?? storedJumpTest(options.previous) });
  return withRows(path, dialect, async (source) => {
    if (holdsIntraday(source.head, dialect)) return readMeasured(await measureRows(source, sampling, dialect), options);
    return seriesFromTable(await readDailyTable(source, dialect, options), options);
  });
}
