// The duration test, Acerbi and Szekely's, and the tests of overlapping periods, on forecasts that are known to be right or wrong.
import { expect, test } from 'vitest';
import { christoffersenIndependence, kupiec } from '../../src/evaluate/coverage.js';
import { durationTest } from '../../src/evaluate/duration.js';
import { overlappingRateTests, withoutOverlap } from '../../src/evaluate/overlap.js';
import { acerbiSzekely, shortfallTest, skewedShortfallTest } from '../../src/evaluate/shortfall.js';
import { normalDistribution, studentDistribution } from '../../src/statistics/distributions.js';
import { seededDraws } from '../../src/statistics/random.js';
import { normalDraws } from '../support/series.js';

const SAMPLES = 1000;

/** In percent, of a nominal 5. The standard error of a true 5 is 0.7. */
function rejections(testOne) {
  let count = 0;
  for (let sample = 0; sample < SAMPLES; sample++) count += Number((testOne()?.pValue ?? 1) < 0.05);
  return (100 * count) / SAMPLES;
}

test.each([
  [0.01, 2000],
  [0.05, 500],
])('the duration test keeps its size at a level of %d, and sees clusters', (level, days) => {
  const draw = seededDraws('durations');
  const hits = (rateOn) => new Float64Array(days).map((_, day) => Number(draw() < rateOn(day)));
  expect(rejections(() => durationTest(hits(() => level)))).toBeLessThan(7.5);
  const clustered = () => hits((day) => (day % (days / 4) < days / 40 ? 7.3 : 0.3) * level);
  expect(rejections(() => durationTest(clustered()))).toBeGreaterThan(60);
  expect(durationTest(clustered())?.statistic).toBeGreaterThan(0);
});

test('the duration test needs three violations', () => {
  expect([[], [0, 1, 0, 0, 1], [1, 1, 1, 1]].map(durationTest)).toEqual([null, null, null]);
});

const riskOf = ({ quantile, partialMean }) => ({ var: quantile(0.025), es: partialMean(quantile(0.025)) / 0.025 });

test("Acerbi and Szekely's published threshold, −0.70 in 250 days, has a p-value of 5%", () => {
  const risk = riskOf(normalDistribution);
  const result = acerbiSzekely(Array(10).fill({ ...risk, return: (1.7 * 6.25 * risk.es) / 10 }), 250, 0.025);
  expect(result?.statistic).toBeCloseTo(-0.7, 12);
  expect(Math.abs((result?.pValue ?? 0) - 0.05)).toBeLessThan(0.004);
  expect(acerbiSzekely([], 250, 0.025)).toMatchObject({ statistic: 1, pValue: expect.closeTo(1, 1) });
});

test("Acerbi and Szekely's test keeps its size under fat tails, and rejects a normal forecast of them", () => {
  const [draw, student] = [seededDraws('shortfall'), studentDistribution(5)];
  const testAgainst = (risk, days) => () => {
    const low = Array.from({ length: days }, draw).filter((level) => level < student.cdf(risk.var));
    return acerbiSzekely(
      low.map((level) => ({ ...risk, return: student.quantile(level) })),
      days,
      0.025,
    );
  };
  expect(Math.abs(rejections(testAgainst(riskOf(student), 500)) - 5)).toBeLessThan(2.5);
  expect(rejections(testAgainst(riskOf(normalDistribution), 4000))).toBeGreaterThan(40);
});

test.each([
  ['normal', 0],
  ['fat-tailed', 0.6],
])("ten-day periods of %s returns keep the tests' size, which plain tests do not", (_name, spread) => {
  const [normal, days, horizon] = [normalDraws(5), 2000, 10];
  const sums = (length) => {
    const returns = new Float64Array(length + horizon).map(() => normal() * Math.exp(spread * normal()));
    let total = returns.subarray(0, horizon).reduce((left, right) => left + right);
    return new Float64Array(length).map((_, day) => (total += returns[day + horizon] - returns[day]));
  };
  const quantile = sums(1_000_000).sort()[10_000];
  const origins = new Int32Array(days).map((_, day) => day);
  const samples = Array.from({ length: SAMPLES }, () => sums(days));
  const rate = (testOne, factor = 1) => {
    let at = 0;
    return rejections(() => testOne(samples[at++].map((value) => Number(value < factor * quantile))));
  };
  const ofRate = (hits) => overlappingRateTests(hits, 0.01, horizon).kupiec;
  const ofIndependence = (hits) =>
    withoutOverlap(origins, horizon, (places) => christoffersenIndependence([...places].map((at) => hits[at])));
  expect(rate((hits) => kupiec(hits, 0.01))).toBeGreaterThan(25);
  expect(rate(ofRate)).toBeLessThan(9);
  expect(rate(ofIndependence)).toBeLessThan(5);
  expect(rate(ofRate, 0.7)).toBeGreaterThan(85);
});

test.each([250, 1000])('the shortfall test keeps its size over ten series from %d periods', (days) => {
  const draw = seededDraws('cumulative violations');
  const origins = new Int32Array(days).map((_, day) => day);
  const rate = (testOne, scale = 1) =>
    rejections(() =>
      withoutOverlap(origins, 10, (places) =>
        testOne(
          Array.from(places, () => scale * draw()),
          0.01,
        ),
      ),
    );
  expect(rate(shortfallTest)).toBeGreaterThan(10);
  expect(rate(skewedShortfallTest)).toBeLessThan(7);
  expect(rate(skewedShortfallTest, 0.15)).toBeGreaterThan(60);
});
