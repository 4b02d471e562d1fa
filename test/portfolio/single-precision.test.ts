// Which correlations a device may take.
import { expect, test } from 'vitest';
import { datasetOf, windowOf } from '../../src/models/portfolio/correlations.js';
import { targetsOf } from '../../src/models/portfolio/dynamic.js';
import { seededDraws } from '../../src/statistics/random.js';

const [ASSETS, DAYS] = [16, 400];
const draw = seededDraws('single precision');
const noise = () => new Float64Array(DAYS).map(() => draw() - 0.5);
const market = noise();
const stocks = Array.from({ length: ASSETS }, () => noise().map((own, day) => own + market[day]));
const isTaken = (errors, composite) =>
  datasetOf(windowOf(targetsOf('wasm', errors, DAYS, false)), composite) !== undefined;

test('stocks with their index stay on the CPU wherever it stands, unless only pairs are fitted', () => {
  const index = noise().map((own, day) => 0.06 * own + stocks.reduce((sum, stock) => sum + stock[day], 0) / ASSETS);
  expect(isTaken(stocks, false)).toBe(true);
  for (const place of [0, 8, ASSETS]) {
    expect(isTaken(stocks.toSpliced(place, 0, index), false), `${place}`).toBe(false);
    expect(isTaken(stocks.toSpliced(place, 0, index), true), `${place}`).toBe(true);
  }
});

test('near twins stay on the CPU for either likelihood', () => {
  const twin = noise().map((own, day) => 0.05 * own + stocks[3][day]);
  for (const composite of [false, true]) expect(isTaken([twin, ...stocks], composite)).toBe(false);
});
