// From a daily table to series.
import { InputError } from '../errors.js';
import { carryColumns } from './carried.js';
import { quote } from './file/cells.js';
import { chooseColumns, knownColumns, type ColumnChoice } from './table/columns.js';
import { describeDays, keepDays, selectDays, type Days, type DayRange } from './table/days.js';
import { toDialect, type DialectOptions } from './file/dialect.js';
import { readContents } from './file/source.js';
import { detectKind, type PricesOrReturns } from './table/prices-or-returns.js';
import { NO_LINE, toDailyTable, type DailyTable } from './table/daily.js';
import { checkJumpTest, kindOf, previousOf, priceBefore, type Previous } from './previous.js';
import { gapTest, readReturns } from './returns.js';
import { withPath } from './file/row.js';
import type { Series, Skipped } from './series.js';
import { suspectsOf } from './suspects.js';
import { toTable } from './table/table.js';

export interface ReadOptions extends DayRange, DialectOptions {
  /** Headers or tickers of the columns to read, in any letter case. The default is the one column that can be meant. */
  readonly columns?: readonly string[];
  /** What the columns hold. The default is to tell from the header, or else from the values. */
  readonly input?: PricesOrReturns;
  /** Headers of further columns, such as regressors, that each series is to carry as they stand. */
  readonly extra?: readonly string[];
  /**
   * Also carry the realized measures that the file has, and `range`, `overnight` and `intensity` where it allows.
   * With `'optional'`, faulty measures give a warning in place of an error, and a column that is left out gives none.
   */
  readonly realized?: boolean | 'optional';
  /** Where a run's series end, by name. Those are the default columns, and a later file's first price gives a return too. */
  readonly previous?: Readonly<Record<string, Previous>>;
  /** Among several columns, list any that cannot be read in `skipped`, unless all of them cannot. */
  readonly skipFaulty?: boolean;
}

export interface Reading {
  readonly series: Series[];
  /** For each series, one line on what was read. A line on the bars or trades comes first if they were measured. */
  readonly notes: string[];
  /** What was left out, and why. */
  readonly warnings: string[];
  /** Whether the days were measured from intraday bars or trades, which puts their variances in percent squared. */
  readonly measured: boolean;
  readonly skipped?: Skipped[];
}

/** Adds the further columns that the options ask for. */
export function carry(
  bare: Series,
  choice: ColumnChoice,
  allDays: Days,
  days: Days,
  { extra = [], realized = false, previous }: ReadOptions,
): { series: Series; warnings: string[] } {
  if (extra.length === 0 && !realized) return { series: bare, warnings: [] };
  const table = {
    columns: choice.beside,
    series: choice.column,
    allDays,
    rows: days.rows.slice(days.rows.length - bare.returns.length),
    before: priceBefore(previousOf(previous, choice.name), days),
  };
  try {
    const { columns, warnings } = carryColumns(table, extra, realized !== false);
    return { series: { ...bare, columns }, warnings: realized === 'optional' ? [] : warnings };
  } catch (error) {
    if (realized !== 'optional' || !(error instanceof InputError)) throw error;
    const { series } = carry(bare, choice, allDays, days, { extra, previous });
    return { series, warnings: [`no model can be scored against rv: ${error.message}`] };
  }
}

function readChoice(
  choice: ColumnChoice,
  daily: DailyTable,
  options: ReadOptions,
): { series: Series; note: string; warnings: string[] } {
  const { column } = choice;
  const label = `column ${quote(column.name)}${column.ticker ? ` of ${quote(column.ticker)}` : ''}`;
  const previous = previousOf(options.previous, choice.name);
  const asked = selectDays(daily.days, options);
  const kind = options.input ?? kindOf(previous, daily.days) ?? detectKind(column, daily.days.rows);
  const isGap = gapTest(column, kind);
  const allDays = keepDays(daily.days, (row) => !isGap(row));
  const days = asked.rows.length === daily.days.rows.length ? allDays : keepDays(asked, (row) => !isGap(row));
  if (days.rows.length === 0) throw new InputError(`${label} has no value in the rows used`);
  const gaps =
    days.rows.length === asked.rows.length
      ? []
      : asked.rows.filter((row) => isGap(row) && column.lines[row] !== NO_LINE);

  const { series, warnings } = carry(readReturns(choice, kind, days, previous), choice, allDays, days, options);
  checkJumpTest(previous, series);
  const skipped = gaps.length > 0 ? `; skipped ${gaps.length} row(s) with no value` : '';
  const effect = kind === 'prices' ? '; the next return spans each gap' : '';
  const gapWarnings = gaps
    .slice(0, 1)
    .map(
      (row) =>
        `Skipped ${gaps.length} row(s) with no value in ${label}, the oldest on line ${column.lines[row]}${effect}.`,
    );
  return {
    series,
    note: `Read ${label} as ${kind}: ${describeDays(days, kind, series.returns.length)}${skipped}.`,
    warnings: [...gapWarnings, ...suspectsOf(series, kind), ...warnings],
  };
}

export function seriesFromTable(daily: DailyTable, options: ReadOptions): Reading {
  const choices = chooseColumns(
    daily.columns,
    options.columns ?? knownColumns(daily.columns, Object.keys(options.previous ?? {})),
    options.extra,
  );
  const skipped: Skipped[] = [];
  const read = choices.flatMap((choice) => {
    try {
      return readChoice(choice, daily, options);
    } catch (error) {
      if (!options.skipFaulty || !(error instanceof InputError)) throw error;
      skipped.push({ name: choice.name, reason: error.message });
      return [];
    }
  });
  if (read.length === 0) throw new InputError(skipped[0].reason);
  return {
    series: read.map(({ series }) => series),
    notes: read.map(({ note }) => note),
    warnings: [...new Set([...daily.warnings, ...read.flatMap(({ warnings }) => warnings)])],
    measured: false,
    ...(skipped.length > 0 && { skipped }),
  };
}

export function checkKind({ input }: ReadOptions): void {
  if (input === undefined || input === 'prices' || input === 'returns') return;
  throw new InputError(`--input must be prices or returns, not ${quote(String(input))}`);
}

/** Reads returns from a daily text file of prices or returns. Whatever cannot be read with certainty is an `InputError`. */
export function readSeries(path: string, options: ReadOptions = {}): Reading {
  checkKind(options);
  const dialect = toDialect(options);
  try {
    return seriesFromTable(toDailyTable(toTable(readContents(path, dialect), dialect), dialect), options);
  } catch (error) {
    throw withPath(path, error);
  }
}
