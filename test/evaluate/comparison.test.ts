import { expect, test } from 'vitest';
import { correlatedGammaRatio, dieboldMariano } from '../../src/evaluate/comparison.js';
import { expectResult, scrambled, series, wave } from './samples.js';

// SciPy 1.17.1: the Bartlett sum of the autocovariances, with bandwidths 23 and 35, and stats.t.
test.each([1, 1e-200, 1e200])('Diebold-Mariano matches SciPy, in units of %d', (unit) => {
  const first = scrambled.map((value) => unit * value);
  const second = wave.map((value) => unit * (0.53 - value / 8));
  expectResult(dieboldMariano(first, second, 1), -1.24781398377994, 0.228046793379979);
  expectResult(dieboldMariano(second, first, 5), 1.45025881155016, 0.174047549971512);
});

test('losses that are equal, exactly or up to rounding, are tied', () => {
  const rounded = scrambled.map((value) => value * (1 + Number.EPSILON));
  expect(dieboldMariano(scrambled, scrambled, 20)).toEqual({ statistic: 0, pValue: 1 });
  expect(dieboldMariano(scrambled, rounded, 1)).toEqual({ statistic: 0, pValue: 1 });
});

test('Diebold-Mariano is undefined without a variance', () => {
  expect(dieboldMariano([], [], 1)).toBeNull();
  expect(dieboldMariano([1, 2, 4], [3, 1, 1], 3)).toBeNull();
  expect(dieboldMariano([1, 2, 4], [2, 3, 5], 1)).toBeNull();
});

test("the correlated gamma ratio matches R's integral of its density", () => {
  const first = series(40, (day) => scrambled[day] - 0.5);
  const second = first.map((value, day) => 0.9 * value + Math.sin(day + 1) / 10);
  const result = correlatedGammaRatio(first, second);
  expectResult(result, 1.38219716091227, 0.000539126575294313);
  expect(result?.correlation).toBeCloseTo(0.961956937715855, 12);
});

test('the correlated gamma ratio has limits for collinear errors and none for zero errors', () => {
  expect(correlatedGammaRatio(wave, wave)).toEqual({ statistic: 1, pValue: 1, correlation: 1 });
  expect(correlatedGammaRatio([2, -4], [1, -2])).toEqual({ statistic: 4, pValue: 0, correlation: 1 });
  expect(correlatedGammaRatio([1, 2], [0, 0])).toBeNull();
  expect(correlatedGammaRatio([0, 0], [0, 0])).toBeNull();
  expect(correlatedGammaRatio([1], [2])).toBeNull();
});
