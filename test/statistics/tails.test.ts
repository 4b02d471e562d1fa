// Distributions from samples, and means over their tails.
import fc from 'fast-check';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { sum } from '../support/plain.js';
import { area, expectNear } from '../support/realized.js';
import { normalDraws } from '../support/series.js';

const load = (path) => createRequire(import.meta.url)(`../../dist/src/${path}.js`);
const { sortedCopy } = load('statistics/samples');
const { fitPareto } = load('statistics/pareto');
const { empiricalDistribution } = load('statistics/distributions/empirical');
const { paretoTailedDistribution } = load('statistics/distributions/pareto-tails');
const { reflected } = load('statistics/distributions/distribution');
const { meanTailLoss, mixtureShortfall } = load('statistics/tail-means');
const { gedDistribution, normalDistribution, skewedStudentDistribution, studentDistribution } =
  load('statistics/distributions');
const { seededDraws } = load('statistics/random');

const alone = (distribution, mean = 0, deviation = 1) => [{ weight: 1, mean, deviation, distribution }];
const normals = (length, seed) => new Float64Array(length).map(normalDraws(seed));

test('sorting agrees with the built-in sort, with ties, outliers and either sign', () => {
  const value = fc.oneof(fc.double({ min: -4, max: 4, noNaN: true }), fc.constantFrom(0, 1, 1e12));
  const property = fc.property(
    fc.array(value, { minLength: 1, maxLength: 700, size: 'max' }),
    fc.constantFrom(1, -0.5),
    (values, factor) => {
      const withoutSignedZero = (sorted) => [...sorted].map((one) => one + 0);
      expect(withoutSignedZero(sortedCopy(Float64Array.from(values), factor))).toEqual(
        withoutSignedZero(Float64Array.from(values, (one) => factor * one).sort()),
      );
    },
  );
  fc.assert(property, { seed: 1 });
  expect(sortedCopy(normals(10_000, 1))).toEqual(normals(10_000, 1).sort());
});

test("a sample's quantile is at the place (n + 1)·level, and its shortfall is the mean at or below that", () => {
  const sample = empiricalDistribution(new Float64Array(99).map((_, at) => (at + 1) ** 2));
  expect(sample.quantile(0.025)).toBeCloseTo(6.5, 12);
  expect(sample.cdf(6.5)).toBeCloseTo(0.025, 12);
  expect(mixtureShortfall(alone(sample), 0.025, 6.5)).toBeCloseTo(2.5, 12);
  // The third value is the quantile itself, and rounding must not lose it.
  for (const [mean, deviation] of [
    [0.1, 0.7],
    [-3.3, 0.01],
    [1e3, 0.3],
  ]) {
    const shortfall = mixtureShortfall(alone(sample, mean, deviation), 0.03, mean + deviation * sample.quantile(0.03));
    expect(shortfall).toBeCloseTo(mean + (deviation * 14) / 3, 9);
  }
});

test('ties with the quantile do not water a shortfall down', () => {
  const stale = empiricalDistribution(new Float64Array(99).fill(-5, 0, 2));
  expect(mixtureShortfall(alone(stale), 0.05, stale.quantile(0.05))).toBeCloseTo(-2, 12);
});

const paretoSample = (shape, length, seed) => {
  const draw = seededDraws(`pareto ${seed}`);
  return new Float64Array(length).map(() => (2 * (draw() ** -shape - 1)) / shape).sort();
};
const paretoLoglik = (excesses, { shape, scale }) =>
  sum([...excesses].map((y) => -Math.log(scale) - (1 + 1 / shape) * Math.log1p((shape * y) / scale)));

test.each([-0.3, 0.001, 0.25, 0.6])('a Pareto law of shape %d is recovered, and each fit is a maximum', (shape) => {
  const large = fitPareto(paretoSample(shape, 50_000, 0));
  expect(Math.abs(large.shape - shape)).toBeLessThan(0.025);
  expect(Math.abs(large.scale - 2)).toBeLessThan(0.06);
  for (let seed = 1; seed <= 30; seed++) {
    const excesses = paretoSample(shape, 50, seed);
    const fit = fitPareto(excesses);
    expect(Math.abs(fit.shape)).toBeLessThan(0.9 + 1e-9);
    if (Math.abs(fit.shape) > 0.89) continue;
    for (const [more, factor] of [
      [1e-3, 1],
      [-1e-3, 1],
      [0, 1.001],
      [0, 0.999],
    ])
      expect(
        paretoLoglik(excesses, { shape: fit.shape + more, scale: fit.scale * factor }) > paretoLoglik(excesses, fit),
      ).toBe(false);
  }
});

test('a distribution with Pareto tails inverts its quantiles, and its partial means are their integrals', () => {
  const tailed = paretoTailedDistribution(
    normals(500, 2)
      .map((z) => z * (1 + (z * z) / 8))
      .sort(),
  );
  for (const level of [1e-4, 0.01, 0.1, 0.3, 0.9, 0.97]) {
    expect(tailed.cdf(tailed.quantile(level))).toBeCloseTo(level, 12);
    const integral = area(
      (root) => (root > 0 ? 4 * root ** 3 * tailed.quantile(root ** 4) : 0),
      0,
      level ** 0.25,
      40_000,
    );
    expect(tailed.partialMean(tailed.quantile(level))).toBeCloseTo(integral, 5);
  }
});

test('equal values and a huge outlier leave the Pareto tails finite', () => {
  for (const values of [
    new Float64Array(100),
    normals(100, 3).with(0, -1e9),
    normals(100, 3).map((z) => (z < -2 ? z : 0)),
  ]) {
    const tailed = paretoTailedDistribution(values.sort());
    const quantile = tailed.quantile(0.01);
    expect(mixtureShortfall(alone(tailed), 0.01, quantile)).toBeLessThanOrEqual(quantile);
    expect(Number.isFinite(mixtureShortfall(alone(tailed), 0.01, quantile))).toBe(true);
  }
});

test('a skewed t that is reflected has the opposite skew', () => {
  const [turned, opposite] = [reflected(skewedStudentDistribution(5, -0.3)), skewedStudentDistribution(5, 0.3)];
  expect(turned.quantile(0.01)).toBeCloseTo(opposite.quantile(0.01), 9);
  for (const name of ['cdf', 'partialMean']) expect(turned[name](-1.7)).toBeCloseTo(opposite[name](-1.7), 9);
});

test.each([0.3, 2, 15])("a mean loss in money is the lognormal's, at a volatility of %d%", (deviation) => {
  const { lossInMoney } = load('results/money');
  const [z, sigma] = [normalDistribution.quantile(0.01), deviation / 100];
  for (const side of [1, -1]) {
    const growth = (Math.exp(sigma ** 2 / 2) * normalDistribution.cdf(z - side * sigma)) / 0.01;
    const found = meanTailLoss(
      alone(normalDistribution, 0, deviation),
      0.01,
      z * deviation,
      lossInMoney(1e6, [side], 'percent'),
    );
    expectNear(found, 1e6 * side * (1 - growth), 2e-5);
  }
});

test.each([
  ['normal', normalDistribution],
  ['t', studentDistribution(2.5)],
  ['skewed t', skewedStudentDistribution(4, -0.6)],
  ['GED', gedDistribution(0.7)],
  ['nearly uniform', gedDistribution(20)],
])('draws from a table of the %s are its quantiles', (_name, distribution) => {
  const { placeInTable, quantileTableOf } = load('models/paths/quantile-table');
  const levels = [6e-8, 1e-5, 0.003, 0.05, 0.3, 0.5, 0.8, 0.99, 1 - 1e-6];
  const drawn = load('statistics/samples').drawFrom(
    quantileTableOf(distribution),
    Float32Array.from(levels, placeInTable),
  );
  levels.forEach((level, at) =>
    expectNear(drawn[at], distribution.quantile(level), _name === 'nearly uniform' ? 0.04 : 2e-3, `${level}`, 1),
  );
});
