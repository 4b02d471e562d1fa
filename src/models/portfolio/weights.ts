// Portfolio weights at each origin.
import type { Day } from '../../data/series.js';
import { InputError } from '../../errors.js';
import { seededDraws } from '../../statistics/random.js';
import { checkOptionNames } from '../../options.js';
import { sum } from '../../statistics/sums.js';
import type { WeightsOption, WeightTable } from '../view.js';

/** Undefined before the first dated row. */
export type Holdings = (origin: Day) => Float64Array | undefined;

function asShares(draws: Float64Array): Float64Array {
  const total = sum(draws);
  return draws.map((draw) => draw / total);
}

/** Exponential draws over their sum are uniform among all long portfolios. */
const drawnOnce = (assets: readonly string[], seed: string): Float64Array =>
  asShares(Float64Array.from(assets, (name) => -Math.log(seededDraws(`weight ${seed} ${name}`)())));

/** Pesaran and Zaffaroni's: uniform draws over their sum. The origin seeds them, so no other day can change them. */
function drawnAt(assets: readonly string[], seed: string, origin: Day): Float64Array {
  const draw = seededDraws(`daily weights ${seed} ${origin}`);
  return asShares(Float64Array.from(assets, () => draw()));
}

function namedHoldings(name: string, assets: readonly string[]): Holdings {
  const [isRandom, isDaily, seed = '1'] = /^random(-daily)?(?:-(\d+))?$/.exec(name) ?? [];
  if (isDaily) return (origin) => drawnAt(assets, seed, origin);
  if (!isRandom && name !== 'equal')
    throw new InputError(`weights are equal, random, random-daily or a table, not ${JSON.stringify(name)}`);
  const fixed = isRandom ? drawnOnce(assets, seed) : new Float64Array(assets.length).fill(1 / assets.length);
  return () => fixed;
}

function placesOf(names: readonly string[], assets: readonly string[]): number[] {
  const places = names.map((name) => {
    const matches = assets.includes(name)
      ? [name]
      : assets.filter((asset) => asset.toLowerCase() === String(name).toLowerCase());
    if (matches.length !== 1)
      throw new InputError(`the weights name ${JSON.stringify(name)}, which is not one of the run's assets`);
    return assets.indexOf(matches[0]);
  });
  const repeated = places.findIndex((place, at) => places.indexOf(place) !== at);
  if (repeated >= 0) throw new InputError(`the weights name ${JSON.stringify(names[repeated])} twice`);
  return places;
}

function asTable(weights: Exclude<WeightsOption, string>): WeightTable {
  if (!Array.isArray(weights.rows)) return { names: Object.keys(weights), rows: [Object.values(weights)] };
  checkOptionNames(weights, ['names', 'dates', 'rows'], 'field');
  return weights as WeightTable;
}

export function holdingsOf(weights: WeightsOption, assets: readonly string[], lastOrigin: Day): Holdings {
  if (typeof weights !== 'object' || weights === null) return namedHoldings(String(weights), assets);
  const { names, dates, rows } = asTable(weights);
  if (!Array.isArray(names) || rows.length !== (dates?.length ?? 1) || rows.length === 0)
    throw new InputError('a table of weights has names, and one row or a row for each date');
  const places = placesOf(names, assets);
  const vectors = rows.map((row, at) => {
    const where = dates ? `the weights of ${dates[at]}` : 'the weights';
    if (row?.length !== names.length || !row.every((weight) => Math.abs(weight) < 1e100 && typeof weight === 'number'))
      throw new InputError(`${where} must be ${names.length} finite numbers`);
    if (row.every((weight) => Math.abs(weight) < 1e-100))
      throw new InputError(`${where} are all zero, which leaves no risk to forecast`);
    const vector = new Float64Array(assets.length);
    places.forEach((place, column) => (vector[place] = row[column]));
    return vector;
  });
  if (!dates) return () => vectors[0];
  if (typeof lastOrigin !== 'string') throw new InputError('the weights are dated, but the run is not');
  if (dates.some((date, at) => !/^\d{4}-\d\d-\d\d$/.test(date) || (at > 0 && date <= dates[at - 1])))
    throw new InputError("the weights' dates must be increasing, as YYYY-MM-DD");
  if (dates[0] > lastOrigin)
    throw new InputError(`the weights start on ${dates[0]}, after the run's last origin, ${lastOrigin}`);
  return (origin) => vectors[dates.findLastIndex((date) => date <= origin)];
}

/** Weights rounded to two decimals miss their total by about a hundredth, as three of 0.33 do. */
const ROUNDING = 0.015;

/** Portfolios are seldom leveraged this many times, so weights whose sizes sum to more are not shares of one. */
const MOST_LEVERAGE = 20;

type Scale = 'whole' | 'percentages' | 'amounts' | 'shares';

function scaleOf(row: readonly number[]): Scale {
  if (Math.abs(sum(row) - 1) <= ROUNDING) return 'whole';
  if (Math.abs(sum(row) / 100 - 1) <= ROUNDING) return 'percentages';
  return sum(row.map(Math.abs)) > MOST_LEVERAGE ? 'amounts' : 'shares';
}

const MEANINGS: Readonly<Record<Exclude<Scale, 'whole'>, string>> = {
  percentages:
    "so they look like percentages, and volatility, VaR and shortfall are 100 times the portfolio's. " +
    'For results in percent of the portfolio, divide the weights by 100 or write them with a percent sign, as in 60%.',
  amounts:
    'so they look like amounts of money. With returns in percent, volatility, VaR and shortfall are then in ' +
    'hundredths of that currency: divide them by 100 for money. ' +
    "For results in percent of the portfolio, divide each amount by the portfolio's value.",
  shares:
    'as in a portfolio that is long and short, leveraged or partly in cash. With returns in percent, volatility, ' +
    'VaR and shortfall are in percent of the capital that a weight of 1 stands for. ' +
    "If that is not the portfolio's value, rescale the weights so that it is.",
};

/** Weights are never normalized, so these sentences say what the results are in where they do not sum to one. */
export function remarksOnWeights(weights: WeightsOption | undefined): string[] {
  if (typeof weights !== 'object') return [];
  const { dates, rows } = asTable(weights);
  const scales = rows.map(scaleOf);
  return Object.entries(MEANINGS).flatMap(([scale, meaning]) => {
    // The latest row is quoted, as tomorrow's forecast is likeliest to use it.
    const last = scales.findLastIndex((other) => other === scale);
    if (last < 0) return [];
    const earlier = scales.filter((other) => other === scale).length - 1;
    const when = dates ? ` of ${dates[last]}` : '';
    const others = earlier > 0 ? ` The same holds on ${earlier} earlier date${earlier > 1 ? 's' : ''}.` : '';
    const total = sum(rows[last]).toLocaleString('en-US', { maximumFractionDigits: 3, signDisplay: 'negative' });
    return `The weights${when} sum to ${total} and not to 1, ${meaning}${others}`;
  });
}
