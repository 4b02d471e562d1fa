// Samples and blocks as Arrow files.
import type { Refit, Sample } from '../models/design.js';
import { WARNING_COLUMN, type Block, type Listed } from './block.js';
import { planBlock, type Settings } from './plan.js';
import {
  codedColumn,
  encodeTable,
  integerColumn,
  numberColumn,
  textColumn,
  type AnyColumn,
  type ArrowFile,
} from './arrow.js';

/** Sets a series' other columns apart from `date` and `return`, whatever their names. */
const EXTRA = 'x_';

export function encodeSample({ returns, dates, columns = {} }: Sample): Uint8Array {
  const extra = Object.entries(columns).map(([name, values]) => [
    EXTRA + name,
    numberColumn(Float64Array.from(values)),
  ]);
  return encodeTable({
    ...(dates && {
      date: codedColumn(
        dates,
        new Int32Array(dates.length).map((_, row) => row),
      ),
    }),
    return: numberColumn(Float64Array.from(returns)),
    ...Object.fromEntries(extra),
  });
}

export function decodeSample(file: ArrowFile): Pick<Sample, 'returns' | 'dates' | 'columns'> {
  const extra = file.names.filter((column) => column.startsWith(EXTRA));
  return {
    columns: Object.fromEntries(extra.map((column) => [column.slice(EXTRA.length), file.numbers(column)])),
    dates: file.has('date') ? (file.texts('date') as string[]) : undefined,
    returns: file.numbers('return'),
  };
}

export function encodeBlock(settings: Settings, series: Sample, number: number, block: Block): Uint8Array {
  const [{ models }, { backends }] = [settings, block];
  const refits = planBlock(settings, series.returns.length, number);
  const rows = block.origins * models.length;
  const byOrigin = (valueAt: (origin: number) => number): Int32Array => {
    const values = new Int32Array(rows);
    for (let origin = 0; origin < block.origins; origin++) {
      values.fill(valueAt(origin), origin * models.length, (origin + 1) * models.length);
    }
    return values;
  };
  const byModel = (valueAt: (model: number) => number): Int32Array => {
    const values = new Int32Array(rows);
    values.set(models.map((_, model) => valueAt(model)));
    for (let filled = models.length; filled < rows; filled *= 2) values.copyWithin(filled, 0, filled);
    return values;
  };
  const used = [...new Set(backends)];
  const dates = series.dates?.slice(block.firstOrigin, block.firstOrigin + block.origins);
  const dayColumn = (originAt: (origin: number) => number): AnyColumn =>
    dates
      ? codedColumn(dates, byOrigin(originAt))
      : integerColumn(byOrigin((origin) => block.firstOrigin + originAt(origin) + 1));
  const refitAt = (origin: number): Refit => refits[Math.floor(origin / settings.refitEvery)];
  const columns = {
    series: codedColumn([series.name], new Int32Array(rows)),
    model: codedColumn(
      models,
      byModel((model) => model),
    ),
    origin: dayColumn((origin) => origin),
    refit: dayColumn((origin) => refitAt(origin).origin - block.firstOrigin),
    nobs: integerColumn(byOrigin((origin) => refitAt(origin).length)),
    status: textColumn(block.status),
    reason: textColumn(block.reason),
    backend: codedColumn(
      used,
      byModel((model) => used.indexOf(backends[model])),
    ),
    loglik: numberColumn(block.loglik),
    mean: numberColumn(block.mean),
    variance: numberColumn(block.variance),
    ...Object.fromEntries([...block.parameters].map(([name, values]) => [name, numberColumn(values)])),
    [WARNING_COLUMN]: textColumn(block.warning),
  };
  return encodeTable(columns);
}

export function encodeListed(settings: Settings, listed: readonly Listed[]): Uint8Array {
  const names = listed.flatMap(({ estimates }) => [...estimates.keys()]);
  const [models, days] = [new Int32Array(names.length), new Int32Array(names.length)];
  const values = new Float64Array(names.length);
  let row = 0;
  for (const { origin, model, estimates } of listed) {
    models.fill(model, row, row + estimates.size);
    days.fill(origin + 1, row, row + estimates.size);
    values.set([...estimates.values()], row);
    row += estimates.size;
  }
  const columns = {
    model: codedColumn(settings.models, models),
    day: integerColumn(days),
    name: textColumn(names),
    value: numberColumn(values),
  };
  return encodeTable(columns);
}
