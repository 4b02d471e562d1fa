// Descriptive statistics. Each is NaN where it is not defined, such as for constant values.
import { autocorrelations } from './autocorrelation.js';
import { raise } from './raise.js';
import { sum } from './sums.js';

export interface Moments {
  readonly mean: number;
  readonly variance: number;
  readonly skewness: number;
  readonly kurtosis: number;
  /** The p-value of Jarque and Bera's test of normality. */
  readonly normality: number;
}

export function momentsOf(values: Float64Array): Moments {
  const count = values.length;
  const mean = sum(values) / count;
  const [variance, third, fourth] = [2, 3, 4].map(
    (power) => values.reduce((total, value) => total + raise(value - mean, power), 0) / count,
  );
  const [skewness, kurtosis] = [third / raise(variance, 1.5), fourth / variance ** 2];
  const statistic = (count / 6) * (skewness ** 2 + (kurtosis - 3) ** 2 / 4);
  return { mean, variance, skewness, kurtosis, normality: Math.exp(-statistic / 2) };
}

function correlation(first: Float64Array, second: Float64Array): number {
  const [left, right] = [momentsOf(first), momentsOf(second)];
  const products = first.reduce((total, value, at) => total + (value - left.mean) * (second[at] - right.mean), 0);
  return products / first.length / Math.sqrt(left.variance * right.variance);
}

/** The correlation of two series once a third is taken out of both. */
export function partialCorrelation(first: Float64Array, second: Float64Array, given: Float64Array): number {
  const [left, right] = [correlation(first, given), correlation(second, given)];
  return (correlation(first, second) - left * right) / Math.sqrt((1 - left ** 2) * (1 - right ** 2));
}

/** The autocorrelations and, by Durbin and Levinson's recursion, the partial ones at lags 1 to `lags`. */
export function correlogram(values: Float64Array, lags: number): { plain: number[]; partial: number[] } {
  const plain = autocorrelations(values, lags) ?? new Array<number>(lags).fill(NaN);
  const partial: number[] = [];
  for (let slopes: number[] = [], left = 1; partial.length < lags;) {
    const order = slopes.length;
    const last = slopes.reduce((rest, slope, at) => rest - slope * plain[order - 1 - at], plain[order]) / left;
    slopes = [...slopes.map((slope, at) => slope - last * slopes[order - 1 - at]), last];
    left *= 1 - last ** 2;
    partial.push(last);
  }
  return { plain, partial };
}
