// The library's `measures`: intraday bars or trades to a daily table.
import { InputError } from '../../errors.js';
import { checkOptionNames } from '../../options.js';
import { Body } from '../table/body.js';
import { DIALECT_OPTIONS, toDialect, type Dialect, type DialectOptions } from '../file/dialect.js';
import { withRows, type RowSource } from '../file/source.js';
import { MINUTE } from '../file/time.js';
import { findTableHead } from '../table/head.js';
import { DateOrderSampler } from './date-order.js';
import { columnsOf, type DailyMeasures } from './day.js';
import { findBarColumns, type BarColumns } from './bar-columns.js';
import type { SampledBars } from './sampler.js';
import { SAMPLING_FLAGS, toSampling, type Sampling, type SamplingOptions } from './sampling.js';
import { screenDays, type Screening } from './thin.js';

export interface MeasuresOptions extends SamplingOptions, DialectOptions {}

export interface Measures {
  /** Oldest first. */
  readonly days: DailyMeasures[];
  /** The fields that the days have, in the order of the table. */
  readonly columns: (keyof DailyMeasures)[];
  /** What was read. */
  readonly notes: string[];
  /** What was left out or assumed. */
  readonly warnings: string[];
}

function describeSampled(
  barColumns: BarColumns,
  { interval, options }: Sampling,
  sampled: SampledBars,
  screening: Screening,
): string {
  const { days, usualCount } = screening;
  const order = barColumns.newestFirst ? ' (newest first in the file)' : '';
  const outside = options.session ? `, ${sampled.skipped.outside.count} of them outside ${options.session}` : '';
  const zone = sampled.hasOffsets && options.timeZone ? ` in ${options.timeZone}` : '';
  const spacing =
    barColumns.kind === 'bars' && barColumns.spacing > interval
      ? `the bars' own ${Number((barColumns.spacing / MINUTE).toPrecision(4))}`
      : interval / MINUTE;
  return (
    `Read ${sampled.rowCount} ${barColumns.kind}${order}${outside}: measured ${days.length} day(s)${zone}, ` +
    `${days[0].date} to ${days.at(-1)?.date}, at ${spacing} minute(s), usually from ${usualCount} returns a day.`
  );
}

function warningsOf({ kind, spacing }: BarColumns, { interval, options }: Sampling, sampled: SampledBars): string[] {
  const { repeated, missing } = sampled.skipped;
  return [
    repeated.count > 0 && `Skipped ${repeated.count} exactly repeated bar(s), the first on line ${repeated.firstLine}.`,
    missing.count > 0 && `Skipped ${missing.count} row(s) with no price, the first on line ${missing.firstLine}.`,
    options.timeZone !== undefined &&
      !sampled.hasOffsets &&
      `The stamps have no offset from UTC, so they are taken to be in ${options.timeZone} already.`,
    kind === 'bars' &&
      spacing < interval &&
      interval % spacing !== 0 &&
      `Bars of ${spacing / MINUTE} minutes do not divide --interval ${interval / MINUTE}, so the returns span unequal times.`,
  ].filter((warning) => warning !== false);
}

export async function measureRows(source: RowSource, sampling: Sampling, dialect: Dialect): Promise<Measures> {
  const { head, findings } = source;
  if ((dialect.table ?? 1) > 1) throw new InputError('--table is for daily files; give bars or trades as one table');
  const tableHead = findTableHead(head);
  const readings = findBarColumns(head, tableHead, dialect, findings.separator);
  if (readings[0].kind === 'trades' && sampling.options.stamp !== undefined) {
    throw new InputError('--stamp is for bars, but this file holds trades');
  }
  const body = new Body(tableHead);
  const sampler = new DateOrderSampler(readings, sampling);
  for await (const rows of source.stream()) {
    for (const row of rows) {
      const data = body.take(row);
      if (data) sampler.add(data);
    }
    if (body.ended) throw new InputError(`a second table starts on line ${body.aside[0].line}; give one table a file`);
  }
  const { barColumns, sampled } = sampler.finish();
  if (sampled.days.length === 0) {
    throw new InputError(
      sampled.skipped.missing.count > 0
        ? 'no row in use has a price'
        : `no row lies within --session ${sampling.options.session}; check the hours and --time-zone`,
    );
  }
  const screening = screenDays(sampled.days);
  return {
    days: screening.days,
    columns: columnsOf(barColumns),
    notes: [
      describeSampled(barColumns, sampling, sampled, screening),
      ...(sampling.options.jumpTest === 'ratio' ? ['The jump test z is in its ratio form.'] : []),
    ],
    warnings: [
      ...findings.warnings,
      ...body.footerWarnings(),
      ...warningsOf(barColumns, sampling, sampled),
      ...screening.warnings,
    ],
  };
}

/** Daily realized measures from a file of bars or trades. Only one day's prices are held at once. */
export async function measures(path: string, options: MeasuresOptions = {}): Promise<Measures> {
  checkOptionNames(options, [...Object.keys(SAMPLING_FLAGS), ...DIALECT_OPTIONS]);
  const dialect = toDialect(options);
  const sampling = toSampling(options);
  return withRows(path, dialect, (source) => measureRows(source, sampling, dialect));
}
