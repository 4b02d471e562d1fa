// A series as the back ends take it.
import type { Model } from '../../kernels/model.js';
import type { Dataset } from '../backends/backend.js';
import { labelOf, type Series } from '../data/series.js';
import { InputError } from '../errors.js';

/** The series with just the columns that the models use, once they have been found fit for that. */
export function withColumns(series: Series, names: readonly string[], models: readonly Model[]): Series {
  const { columns = {}, ...rest } = series;
  const unsigned = new Set(models.flatMap(({ unsignedColumns }) => unsignedColumns));
  const entries = names.map((name, index) => {
    const refuse = (why: string): never => {
      throw new InputError(`the regressor ${JSON.stringify(name)} ${why}`);
    };
    if (!Object.hasOwn(columns, name)) refuse(`is not among the columns of ${JSON.stringify(series.name)}`);
    const values = Float64Array.from(columns[name]);
    if (values.every((value) => value === values[0])) refuse('is constant, so it cannot be told from omega');
    const row = values.findIndex((value) => value < 0);
    if (row >= 0 && unsigned.has(1 + index)) {
      refuse(
        `is ${values[row]} at ${labelOf(series, row)}, and only egarch keeps the variance positive with negative values`,
      );
    }
    return [name, values] as const;
  });
  return entries.length === 0 ? rest : { ...rest, columns: Object.fromEntries(entries) };
}

export function toDataset({ returns, columns = {} }: Series, names: readonly string[]): Dataset {
  const sources = [returns, ...names.map((name) => columns[name])];
  const values = new Float64Array(returns.length * sources.length);
  sources.forEach((source, column) => {
    for (let row = 0; row < source.length; row++) values[row * sources.length + column] = source[row];
  });
  return { values, columns: sources.length };
}
