import { InputError } from '../errors.js';
import type { Series } from './series.js';
import { checkSeries } from './validate.js';

/** A series, or just its returns. */
export type SeriesInput = ArrayLike<number> | (Omit<Series, 'name'> & { readonly name?: string });

const DEFAULT_NAME = 'return';

export const asList = (data: SeriesInput | readonly SeriesInput[]): readonly SeriesInput[] =>
  Array.isArray(data) && typeof data[0] === 'object' && data[0] !== null
    ? (data as SeriesInput[])
    : [data as SeriesInput];

/** Checks what a caller passed, and copies it so that later changes to their arrays cannot reach a run. */
export function toSeries(input: SeriesInput): Series {
  if (typeof input !== 'object' || input === null)
    throw new InputError('the data must be an array of returns or a series');
  const series =
    'returns' in input ? { ...input, name: input.name ?? DEFAULT_NAME } : { name: DEFAULT_NAME, returns: input };
  checkSeries(series);
  return { ...series, returns: Float64Array.from(series.returns), dates: series.dates?.slice() };
}
