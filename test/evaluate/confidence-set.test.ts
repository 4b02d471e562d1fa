import { expect, test } from 'vitest';
import { dieboldMariano } from '../../src/evaluate/comparison.js';
import { defaultBlockLength, modelConfidenceSet } from '../../src/evaluate/confidence-set.js';
import { seededDraws } from '../../src/statistics/random.js';
import { normals, series } from './samples.js';

const DAYS = 500;
const options = { replications: 2000, blockLength: defaultBlockLength(DAYS, 1), seed: 1 };
const draw = seededDraws('confidence set');
const losses = [0, 0.05, 0.1, 0.15, 1].map((mean) => normals(DAYS, draw).map((noise) => mean + noise));
const pValues = modelConfidenceSet(losses, options);

test('the best series has p-value 1 and a clearly worse one is out', () => {
  const totals = losses.map((loss) => loss.reduce((sum, value) => sum + value));
  expect(pValues[totals.indexOf(Math.min(...totals))]).toBe(1);
  expect(pValues[4]).toBeLessThan(1e-6);
});

test('the answer depends on the seed, not on the order or the units', () => {
  expect(modelConfidenceSet(losses, { ...options, seed: 2 })).not.toEqual(pValues);
  expect(modelConfidenceSet(losses.toReversed(), options).toReversed()).toEqual(pValues);
  for (const unit of [2 ** -600, 2 ** 600]) {
    const scaled = losses.map((loss) => loss.map((value) => value * unit));
    expect(modelConfidenceSet(scaled, options)).toEqual(pValues);
  }
});

test('for two series it agrees with Diebold-Mariano', () => {
  // Circular blocks join the sample's ends and Bartlett weights do not, so a block must be a small part of the sample.
  const days = 6000;
  const pairDraw = seededDraws('pair');
  const [first, second] = [0, 0.02].map((mean) => normals(days, pairDraw).map((noise) => mean + noise));
  const blockLength = defaultBlockLength(days, 1);
  const pair = modelConfidenceSet([first, second], { ...options, blockLength, replications: 50_000 });
  expect(Math.abs(Math.min(...pair) - (dieboldMariano(first, second, 1)?.pValue ?? NaN))).toBeLessThan(0.01);
});

test('blocks grow as the root of the days, up to an eighth of them unless the overlap needs more', () => {
  expect([20, 250, 1000, 3000].map((days) => defaultBlockLength(days, 1))).toEqual([3, 21, 42, 72]);
  expect([30, 100, 250, 600, 1000].map((days) => defaultBlockLength(days, 20))).toEqual([20, 50, 58, 75, 99]);
});

test('duplicates share a p-value and change no other', () => {
  expect(modelConfidenceSet([...losses, ...losses], options)).toEqual([...pValues, ...pValues]);
  const rounded = losses[0].map((value) => value * (1 + Number.EPSILON));
  expect(modelConfidenceSet([losses[0], losses[0], rounded], options)).toEqual([1, 1, 1]);
  expect(modelConfidenceSet([new Float64Array(DAYS), new Float64Array(DAYS)], options)).toEqual([1, 1]);
});

test('a series that is worse by a constant is out', () => {
  const [better, worse] = modelConfidenceSet([losses[0], losses[0].map((value) => value + 0.001)], options);
  expect(better).toBe(1);
  expect(worse).toBeLessThan(1e-12);
});

test.each([1e6, 1e200, Infinity])('a loss of %d in one series does not shelter another', (spike) => {
  const explosive = series(DAYS, (day) => (day === 100 ? spike : losses[0][day]));
  const withSpike = modelConfidenceSet([...losses, explosive], options);
  expect(withSpike[4]).toBeLessThan(1e-6);
  expect(withSpike[pValues.indexOf(1)]).toBe(1);
});

test('one series, or too few days, rejects nothing', () => {
  expect(modelConfidenceSet([], options)).toEqual([]);
  expect(modelConfidenceSet([losses[0]], options)).toEqual([1]);
  for (const days of [0, 1, 2]) {
    const short = [series(days, () => 0), series(days, (day) => 1 + day)];
    const result = modelConfidenceSet(short, { ...options, blockLength: defaultBlockLength(days, 1) });
    expect(Math.min(...result)).toBeGreaterThan(0.2);
  }
});
