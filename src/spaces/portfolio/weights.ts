// Portfolio weights at each origin.
import type { Day } from '../../data/series.js';
import { InputError } from '../../errors.js';
import { seededDraws } from '../../fit/random.js';
import { checkOptionNames } from '../../options.js';

/** A table of weights, as `readWeights` gives it. A dated row is held from the end of that day until the next. */
export interface WeightTable {
  readonly names: readonly string[];
  readonly dates?: readonly string[];
  readonly rows: readonly (readonly number[])[];
}

/** `equal`; `random`, or `random-7` for another seed; weights by asset name; or a table. Unnamed assets have none. */
export type Weights = string | Readonly<Record<string, number>> | WeightTable;

/** Undefined before the first dated row. */
export type Holdings = (origin: Day) => Float64Array | undefined;

function drawn(assets: readonly string[], seed: string): Float64Array {
  // Exponential draws over their sum are uniform among all long portfolios.
  const draws = Float64Array.from(assets, (name) => -Math.log(seededDraws(`weight ${seed} ${name}`)()));
  const total = draws.reduce((left, right) => left + right);
  return draws.map((draw) => draw / total);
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

export function holdingsOf(weights: Weights, assets: readonly string[], lastOrigin: Day): Holdings {
  if (typeof weights !== 'object' || weights === null) {
    const seed = /^random(?:-(\d+))?$/.exec(String(weights));
    if (!seed && weights !== 'equal')
      throw new InputError(`weights are equal, random, or a table, not ${JSON.stringify(weights)}`);
    const fixed = seed ? drawn(assets, seed[1] ?? '1') : new Float64Array(assets.length).fill(1 / assets.length);
    return () => fixed;
  }
  if (Array.isArray(weights.rows)) checkOptionNames(weights, ['names', 'dates', 'rows'], 'field');
  const { names, dates, rows } = (
    Array.isArray(weights.rows) ? weights : { names: Object.keys(weights), rows: [Object.values(weights)] }
  ) as WeightTable;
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
