// Several assets on one calendar.
import { InputError } from '../errors.js';
import { quote, quoteAll } from './file/cells.js';
import { chooseColumns, everyAsset, knownColumns, type ColumnChoice } from './table/columns.js';
import { describeDays, keepDays, selectDays } from './table/days.js';
import { withRows } from './file/source.js';
import { checkInputOptions, readDailyTable, type InputOptions } from './input.js';
import { holdsIntraday } from './intraday/bar-columns.js';
import { detectKind, type PricesOrReturns } from './table/prices-or-returns.js';
import type { DailyTable } from './table/daily.js';
import { kindOf, previousOf } from './previous.js';
import { carry, type Reading } from './read.js';
import { gapTest, readReturns } from './returns.js';
import { suspectsOf } from './suspects.js';

const MOST_WARNINGS = 10;

function commonKind(choices: readonly ColumnChoice[], rows: readonly number[]): PricesOrReturns {
  const kinds = choices.map(({ column }) => detectKind(column, rows));
  const odd = kinds.findIndex((kind) => kind !== kinds[0]);
  if (odd < 0) return kinds[0];
  throw new InputError(
    `${quote(choices[0].name)} seems to hold ${kinds[0]} but ${quote(choices[odd].name)} ${kinds[odd]}; choose the assets with --column, or set --input`,
  );
}

function alignAssets(daily: DailyTable, options: InputOptions): Reading {
  const wanted = options.columns ?? knownColumns(daily.columns, Object.keys(options.previous ?? {}));
  const choices = wanted ? chooseColumns(daily.columns, wanted) : everyAsset(daily.columns);
  const names = choices.map(({ name }) => name);
  if (choices.length < 2)
    throw new InputError(`a portfolio needs several assets, but there is only ${quoteAll(names) || 'text'}`);
  if (new Set(names).size < names.length)
    throw new InputError(
      `several columns are named ${quote(names.find((name, at) => names.indexOf(name) !== at) ?? '')}; rename them`,
    );
  const asked = selectDays(daily.days, options);
  const empty = choices.find(({ column }) => asked.rows.every(gapTest(column, 'prices')));
  if (empty) throw new InputError(`${quote(empty.name)} has no value in the rows used; leave it out with --column`);

  const kind =
    options.input ?? kindOf(previousOf(options.previous, names[0]), daily.days) ?? commonKind(choices, daily.days.rows);
  const gapTests = choices.map(({ column }) => gapTest(column, kind));
  const isWhole = (row: number): boolean => !gapTests.some((isGap) => isGap(row));
  const days = keepDays(asked, isWhole);
  const dropped = asked.rows.length - days.rows.length;
  const gaps = gapTests.map((isGap) => (dropped > 0 ? asked.rows.filter(isGap).length : 0));
  const worst = `${quote(names[gaps.indexOf(Math.max(...gaps))])} lacks ${Math.max(...gaps)}`;
  if (days.rows.length === 0)
    throw new InputError(`on no day do all the assets have a value (${worst}); choose with --column`);

  const allDays = keepDays(daily.days, isWhole);
  const read = choices.map((choice) =>
    carry(readReturns(choice, kind, days, previousOf(options.previous, choice.name)), choice, allDays, days, options),
  );
  const series = read.map((one) => one.series);
  const suspects = [
    ...new Set([...series.flatMap((one) => suspectsOf(one, kind)), ...read.flatMap(({ warnings }) => warnings)]),
  ];
  // A file does not say whether its returns are simple or logarithmic, so they can be neither compounded nor summed.
  const effect =
    kind === 'prices' ? 'the next returns span them' : "the other assets' returns on them are left out, not compounded";
  const loss = dropped > 0 ? ` Dropped ${dropped} day(s) on which an asset has no value (${worst}); ${effect}.` : '';
  return {
    series,
    notes: [`Read ${series.length} assets as ${kind}: ${describeDays(days, kind, series[0].returns.length)}.${loss}`],
    warnings: [
      ...daily.warnings,
      ...suspects.slice(0, MOST_WARNINGS),
      ...(suspects.length > MOST_WARNINGS ? [`There are ${suspects.length - MOST_WARNINGS} more such warnings.`] : []),
    ],
    measured: false,
  };
}

/** Reads several assets as series with the same dates: the days on which all of them have a value. */
export async function readAssets(path: string, options: InputOptions = {}): Promise<Reading> {
  const dialect = checkInputOptions(options);
  return withRows(path, dialect, async (source) => {
    if (holdsIntraday(source.head, dialect))
      throw new InputError('the file holds intraday bars or trades, but several assets need one row a day');
    return alignAssets(await readDailyTable(source, dialect, options), options);
  });
}
