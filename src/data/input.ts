// Reads a file without being told whether it is daily or intraday.
import { InputError } from '../errors.js';
import { checkOptionNames } from '../options.js';
import { holdsIntraday } from './intraday/layout.js';
import { measureRows, type Measures } from './intraday/measures.js';
import { SAMPLING_FLAGS, toSampling, type SamplingOptions } from './intraday/sampling.js';
import { checkKind, readColumns, type Reading, type ReadOptions } from './read.js';
import { withPath, type Row } from './records.js';
import { withRows, type RowSource } from './source.js';
import { toColumns } from './table.js';

export interface InputOptions extends ReadOptions, SamplingOptions {}

const OPTION_NAMES = ['columns', 'input', 'from', 'to', 'extra', 'realized', ...Object.keys(SAMPLING_FLAGS)];

/** Goes through the text that `measures` prints, so that the two routes cannot drift apart. */
function readMeasured({ days, columns, notes, warnings }: Measures, options: ReadOptions): Reading {
  const lines = days.map((_, row) => row + 2);
  const table = columns.map((name) => ({ name, lines, cells: days.map((day) => String(day[name])) }));
  try {
    const reading = readColumns(table, options);
    return {
      series: reading.series,
      notes: [...notes, ...reading.notes],
      warnings: [...warnings, ...reading.warnings],
      measured: true,
    };
  } catch (error) {
    throw withPath('in its table of daily measures', error);
  }
}

async function readDaily({ batches }: RowSource, options: InputOptions): Promise<Reading> {
  const rows: (readonly Row[])[] = [];
  for await (const batch of batches) rows.push(batch);
  // Read first: bars whose stamps are misspelled should be refused for that, and not for being daily.
  const reading = readColumns(toColumns(rows.flat()), options);
  for (const [name, flag] of Object.entries(SAMPLING_FLAGS)) {
    if (options[name as keyof SamplingOptions] === undefined) continue;
    throw new InputError(`${flag} is for intraday bars or trades, but this file has one row a day`);
  }
  return reading;
}

/** As `readSeries`, but a file of intraday bars or trades goes through `measures` first. */
export async function readInput(path: string, options: InputOptions = {}): Promise<Reading> {
  checkOptionNames(options, OPTION_NAMES);
  checkKind(options);
  const sampling = toSampling(options);
  return withRows(path, async (source) =>
    holdsIntraday(source.head)
      ? readMeasured(await measureRows(source, sampling), options)
      : readDaily(source, options),
  );
}
