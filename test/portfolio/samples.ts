import { volsweep } from '../support/product.js';

export const ONE_OF_EACH = [
  'eqma-50',
  'ewma-0.96-0.94',
  'mma-75-0.8',
  'gewma-p1q1-0.94',
  'ccc-p1q2',
  'dcc-p1q1',
  'dcc-p1q1-cl',
  'adcc-p2q1',
  'ogarch-p1q1',
  'dp-p2q2',
  'hrs-p1q1',
  'hrs-p2q2',
];

export const dateOf = (day) => new Date(Date.UTC(2001, 0, 1 + day)).toISOString().slice(0, 10);

/** Dated assets, each in a scale of its own. */
export const assetsOf = (assets, days, seed = 1) =>
  volsweep
    .simulateAssets({ assets, days, seed, params: { a: 0.05, b: 0.9, alpha1: 0.08 } })
    .series.map(({ name, returns }, at) => ({
      name,
      returns: returns.map((value) => value * (1 + at / 2)),
      dates: returns.map((_, day) => dateOf(day)),
    }));

export const firstDays = (series, days) =>
  series.map(({ name, returns, dates }) => ({ name, returns: returns.slice(0, days), dates: dates.slice(0, days) }));

/** The paths of all the numbers in a result that are not finite. */
export function notFinite(value, path = ''): string[] {
  if (typeof value === 'number') return Number.isFinite(value) ? [] : [path];
  return value && typeof value === 'object'
    ? Object.entries(value).flatMap(([key, inner]) => notFinite(inner, `${path}.${key}`))
    : [];
}
