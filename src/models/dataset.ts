import type { Dataset } from '../backends/backend.js';
import { InputError } from '../errors.js';
import type { Sample } from './design.js';

/** Columns of equal length, as the back ends take them. */
export function interleave(sources: readonly ArrayLike<number>[]): Dataset {
  const values = new Float64Array(sources[0].length * sources.length);
  sources.forEach((source, column) => {
    for (let row = 0; row < source.length; row++) values[row * sources.length + column] = source[row];
  });
  return { values, columns: sources.length };
}

export const hasColumn = ({ columns = {} }: Sample, name: string): boolean => Object.hasOwn(columns, name);

export function columnOf(sample: Sample, name: string): Float64Array {
  if (sample.columns && hasColumn(sample, name)) return Float64Array.from(sample.columns[name]);
  throw new InputError(`${JSON.stringify(sample.name)} has no column ${JSON.stringify(name)}`);
}

const SOURCES: Readonly<Record<string, string | undefined>> = {
  range: 'high and low prices',
  overnight: 'open and close prices',
  intensity: 'volume and trades',
};

/** Names a series that lacks some of these columns, if one does. */
export function findLack(all: readonly Sample[], needs: readonly string[]): string | undefined {
  for (const series of all) {
    const missing = needs.filter((name) => !hasColumn(series, name));
    if (missing.length > 0)
      return `${JSON.stringify(series.name)} has no ${missing.map((name) => SOURCES[name] ?? name).join(' or ')}`;
  }
  return undefined;
}
