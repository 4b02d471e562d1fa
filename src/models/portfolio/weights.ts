// Portfolio weights at each origin.
import type { Day } from '../../data/series.js';
import { InputError } from '../../errors.js';
import { seededDraws } from '../../statistics/random.js';
import { sum } from '../../statistics/sums.js';
import type { WeightsOption } from '../view.js';
import { asTable } from '../weight-forms.js';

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
