// Lilla's twelve regressions of tomorrow's log variance, and their regressors. Everything is in percent.
import { normalDistribution } from '../../statistics/distributions.js';
import { columnOf } from '../dataset.js';
import type { Sample } from '../design.js';
import { percentMeasure, percentReturns, USUAL_JUMP_LEVEL } from '../realized.js';

/** A window's first target is the day after its first full month. */
export const DROPPED_DAYS = 22;

const SPANS = { day: 1, week: 5, month: DROPPED_DAYS } as const;
const LAGS = [1, 2, 3, 4, 5, 6, 7, 8];

export const SPAN_DAYS: readonly number[] = Object.values(SPANS);

/** Ways to split rv: the measure of its continuous part, and the statistic that says whether a day has a jump. */
const SPLITS = {
  jumps: { robust: 'bv', test: undefined },
  'cv-jv': { robust: 'bv', test: 'z' },
  'c-j': { robust: 'tbv', test: 'ctz' },
} as const;

export interface Regression {
  readonly target: 'rv' | 'range';
  readonly form: 'ar8' | 'har' | 'lhar';
  readonly split?: (typeof SPLITS)[keyof typeof SPLITS];
}

export const REGRESSIONS: ReadonlyMap<string, Regression> = new Map<string, Regression>([
  ['rv-ar8', { target: 'rv', form: 'ar8' }],
  ...(['har', 'lhar'] as const).map((form) => [form, { target: 'rv', form }] as const),
  ...(['har', 'lhar'] as const).flatMap((form) =>
    Object.entries(SPLITS).map(([name, split]) => [`${form}-${name}`, { target: 'rv', form, split }] as const),
  ),
  ...(['ar8', 'har', 'lhar'] as const).map((form) => [`range-${form}`, { target: 'range', form }] as const),
]);

export function regressionOf(id: string): Regression {
  const regression = REGRESSIONS.get(id);
  if (!regression) throw new Error(`${id} is not a regression`);
  return regression;
}

export const needsOf = ({ target, split }: Regression): string[] => [
  target,
  ...(split ? [split.robust, split.test ?? []].flat() : []),
];

export function regressorNames({ form, split }: Regression): string[] {
  const spans = (prefix: string): string[] => Object.keys(SPANS).map((span) => prefix + span);
  if (form === 'ar8') return ['constant', ...LAGS.map((lag) => `lag${lag}`)];
  return ['constant', ...spans(''), ...(split ? spans('jump_') : []), ...(form === 'lhar' ? spans('leverage_') : [])];
}

/** The regressors after the constant that are the variance's own past: each a mean of so many days, from a lag back. */
export const ownSpans = ({ form }: Regression): { lag: number; days: number }[] =>
  form === 'ar8' ? LAGS.map((lag) => ({ lag, days: 1 })) : SPAN_DAYS.map((days) => ({ lag: 1, days }));

/** NaN until there are enough days. Each mean is summed afresh, so that no earlier day can touch its rounding. */
const overSpans = (values: Float64Array, transform: (mean: number) => number): Float64Array[] =>
  SPAN_DAYS.map((span) =>
    values.map((_, day) => {
      let total = 0;
      for (let back = 0; back < span; back++) total += values[day - back] ?? NaN;
      return transform(total / span);
    }),
  );

export interface Variables {
  readonly logVariance: Float64Array;
  /** As they are known at the end of each day, in the order of their names. */
  readonly regressors: readonly Float64Array[];
}

export function variablesOf(
  sample: Sample,
  { target, form, split }: Regression,
  jumpLevel: number = USUAL_JUMP_LEVEL,
): Variables {
  const variance =
    target === 'rv'
      ? percentMeasure(sample, 'rv')
      : columnOf(sample, 'range').map((range) => range ** 2 / (4 * Math.LN2));
  const logVariance = variance.map(Math.log);
  const regressors: Float64Array[] = [variance.map(() => 1)];
  if (form === 'ar8')
    regressors.push(...LAGS.map((lag) => variance.map((_, day) => logVariance[day + 1 - lag] ?? NaN)));
  else if (!split) regressors.push(...overSpans(variance, Math.log));
  else {
    const robust = percentMeasure(sample, split.robust);
    const [statistics, critical] = [split.test && columnOf(sample, split.test), normalDistribution.quantile(jumpLevel)];
    const jumps = variance.map((whole, day) =>
      !statistics || statistics[day] > critical ? Math.max(whole - robust[day], 0) : 0,
    );
    const continuous = statistics ? variance.map((whole, day) => whole - jumps[day]) : robust;
    regressors.push(...overSpans(continuous, Math.log), ...overSpans(jumps, Math.log1p));
  }
  if (form === 'lhar') regressors.push(...overSpans(percentReturns(sample), (mean) => Math.min(mean, 0)));
  return { logVariance, regressors };
}
