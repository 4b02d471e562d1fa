// A sample's realized measures: their units, and their values in percent.
import { labelOf, type Series } from '../data/series.js';
import { InputError } from '../errors.js';
import { median } from '../statistics/median.js';
import { columnOf, hasColumn } from './dataset.js';
import type { Sample, Units } from './design.js';

export const UNIT_NAMES = ['decimal', 'percent'] as const;
export type UnitName = (typeof UNIT_NAMES)[number];

/** The columns that `readSeries` fills in from a table of realized measures. */
export const MEASURES: readonly string[] = ['rv', 'bv', 'tq', 'tbv', 'z', 'ctz', 'range', 'overnight', 'intensity'];

/** The one-sided level of the jump tests, as in Lilla's study. */
export const USUAL_JUMP_LEVEL = 0.999;

/** Units are judged from the oldest days alone, so that later ones cannot change them. */
const JUDGED_DAYS = 50;

/** Daily returns of 10% are rarer than returns of 0.1%. */
const LARGEST_DECIMAL = 0.07;

/** The size of a typical daily move, which outliers and zeros do not sway. */
export function typicalSize(values: ArrayLike<number>): number {
  const sizes: number[] = [];
  for (let at = 0; at < values.length && sizes.length < JUDGED_DAYS; at++)
    if (Math.abs(values[at]) > 0) sizes.push(Math.abs(values[at]));
  return median(Float64Array.from(sizes));
}

/**
 * The two scales differ a hundredfold, so the ratio of typical returns to typical realized volatility tells whether
 * they are the same. Only then does their size have to.
 * @param stated the units of the measures, if the caller has said
 */
export function findUnits(series: Series, stated: UnitName | undefined): Units {
  const size = typicalSize(series.returns) / 0.6745;
  const columns = series.columns ?? {};
  // A range is in percent whatever else is.
  const volatility = 'rv' in columns ? Math.sqrt(typicalSize(columns.rv)) : typicalSize(columns.range) / 1.6;
  const known = 'rv' in columns ? stated : 'percent';
  const ratio = size / volatility;
  const steps = Math.round(Math.log10(ratio) / 2);
  if (known)
    return {
      returns: ratio * (known === 'decimal' ? 0.01 : 1) < 0.1 && size < 3 * LARGEST_DECIMAL ? 100 : 1,
      measures: known === 'decimal' ? 1e4 : 1,
    };
  if (Math.abs(steps) > 1 || !(Math.abs(Math.log10(ratio) - 2 * steps) < 0.7)) {
    throw new InputError(
      `the units of rv are unclear: a typical return is ${ratio.toPrecision(2)} times its square root, not about 1, 100 or 0.01. ` +
        'It must be a daily variance; give --rv-units decimal or percent',
    );
  }
  const decimalReturns = steps === 0 ? size < LARGEST_DECIMAL : steps < 0;
  return { returns: decimalReturns ? 100 : 1, measures: steps > 0 || (steps === 0 && decimalReturns) ? 1e4 : 1 };
}

export const describeUnits = ({ returns, measures }: Units): string =>
  `the returns are taken as ${returns === 1 ? 'percent' : 'decimals'}, and rv as ${measures === 1 ? 'percent squared' : 'decimals squared'}`;

const AS_THEY_STAND: Units = { returns: 1, measures: 1 };

export const unitsOf = (sample: Sample): Units => sample.units ?? AS_THEY_STAND;

/** A column named rv that failed its checks may still be there as a regressor, or as an asset. It then has no units. */
export const hasRealizedVariance = (sample: Sample): boolean => sample.units !== undefined && hasColumn(sample, 'rv');

export const percentReturns = (sample: Sample): Float64Array =>
  Float64Array.from(sample.returns, (value) => value * unitsOf(sample).returns);

/** `rv`, `bv` or `tbv` in percent squared. */
export const percentMeasure = (sample: Sample, name: string): Float64Array =>
  columnOf(sample, name).map((value) => value * unitsOf(sample).measures);

/** Names the first day on which a column that is to be logged is not above zero. */
export function findNonPositive(sample: Sample, name: string): string | undefined {
  const values = columnOf(sample, name);
  const row = values.findIndex((value) => !(value > 0));
  if (row < 0) return undefined;
  const more = values.filter((value) => !(value > 0)).length - 1;
  return `${name} is ${values[row]} at ${labelOf(sample, row)}${more > 0 ? `, and not above zero on ${more} more days` : ''}`;
}
