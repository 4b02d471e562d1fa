// Seeded data, with whatever columns the chosen models need.
import { mergeBars, type Bar } from '../data/intraday/bars.js';
import { estimate } from '../data/intraday/estimators.js';
import type { Series } from '../data/series.js';
import { simulateAssets } from '../models/portfolio/simulate.js';
import { neededColumns } from '../models/prepare.js';
import type { ModelChoice } from '../models/spaces/choice.js';
import { simulateBars } from '../simulate/bars.js';
import { simulate } from '../simulate/returns.js';
import { seededDraws } from '../statistics/random.js';

/** Asymmetry and fat tails, as in a stock index, so that the fits meet the usual difficulties. */
const RETURNS_MODEL = 'ar0-gjr-p1q1-t';
const [BAR_MINUTES, BARS_A_DAY] = [15, 26];

const percentChange = (from: number, to: number): number => 100 * Math.log(to / from);

function* sessionsOf(days: number, seed: number): Generator<Bar[]> {
  let session: Bar[] = [];
  for (const bar of simulateBars({ days, seed, interval: BAR_MINUTES })) {
    if (session.push({ ...bar, time: session.length }) < BARS_A_DAY) continue;
    yield session;
    session = [];
  }
}

function realizedSeries(days: number, seed: number): Series {
  const returns: number[] = [];
  const columns: Record<string, number[]> = {};
  let previousClose: number | undefined;
  for (const session of sessionsOf(days + 1, seed)) {
    const { open, high, low, close, volume, trades } = session.reduce(mergeBars);
    if (previousClose !== undefined) {
      returns.push(percentChange(previousClose, close));
      const measures = {
        ...estimate(Float64Array.from(session, (bar) => percentChange(bar.open, bar.close))),
        range: percentChange(low, high),
        overnight: Math.abs(percentChange(previousClose, open)),
        intensity: Math.log(volume / trades),
      };
      for (const [name, value] of Object.entries(measures)) (columns[name] ??= []).push(value);
    }
    previousClose = close;
  }
  return { name: 'simulated', returns, columns };
}

/** Whether their data is of several assets. */
export const needsAssets = (choice: ModelChoice): boolean => neededColumns(choice).assets === true;

/** @param assets how many, if the models need them */
export function simulateSeries(choice: ModelChoice, assets: number | null, days: number, seed: number): Series[] {
  if (assets !== null) return simulateAssets({ assets, days, seed }).series;
  const { extra, realized } = neededColumns(choice);
  const series: Series = realized
    ? realizedSeries(days, seed)
    : { name: 'simulated', returns: simulate({ model: RETURNS_MODEL, days, seed }).returns };
  // Nothing says how a user's regressor moves, so it is positive noise.
  const noise = extra.map((name) => [name, Float64Array.from({ length: days }, seededDraws(`${name} ${seed}`))]);
  return [{ ...series, columns: { ...Object.fromEntries(noise), ...series.columns } }];
}
