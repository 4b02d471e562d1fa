import { expect, test } from 'vitest';
import {
  binomialTest,
  christoffersenConditional,
  christoffersenIndependence,
  kupiec,
  trafficLight,
  zTest,
} from '../../src/evaluate/coverage.js';
import { dynamicQuantile } from '../../src/evaluate/dynamic-quantile.js';
import { firmLosses, tickLosses } from '../../src/evaluate/risk-losses.js';
import { shortfallTest } from '../../src/evaluate/shortfall.js';
import { kolmogorovSmirnov, kuiper } from '../../src/evaluate/uniformity.js';
import { expectResult, leadingHits, scrambled, series, wave } from './samples.js';

const hits = scrambled.map((value) => Number(value < 0.12));
const valuesAtRisk = wave.map((value) => -1.5 - value / 2);
const coverageTests = [kupiec, christoffersenIndependence, christoffersenConditional, binomialTest, zTest];

test('Kupiec and z match published figures', () => {
  expect(kupiec(leadingHits(62, 839), 0.05)?.pValue).toBeCloseTo(0.0029, 4);
  expect(kupiec(leadingHits(11, 839), 0.01)?.pValue).toBeCloseTo(0.3874, 4);
  // Printed as 2.200, cut off rather than rounded.
  expect(zTest(leadingHits(10, 507), 0.01)?.statistic).toBeCloseTo(2.20052, 5);
});

// R 4.2.2: binom.test
test.each([
  [10, 507, 0.01, 0.0398084728615489],
  [62, 839, 0.05, 0.00252831543447099],
  [0, 250, 0.01, 0.188870889258556],
  [200, 4000, 0.05, 1],
  [200, 4000, 0.01, 6.65728663859147e-74],
  [3, 10, 0.5, 0.34375],
])('the binomial test of %d in %d at %d matches R', (violations, days, level, pValue) => {
  expectResult(binomialTest(leadingHits(violations, days), level), violations, pValue);
});

test('independence is the deviance that R finds for a logit on the last hit', () => {
  expectResult(christoffersenIndependence(hits), 0.0824716348945458, 0.773975455788377);
  const joint = 0.0824716348945458 + (kupiec(hits, 0.1)?.statistic ?? NaN);
  expectResult(christoffersenConditional(hits, 0.1), joint, Math.exp(-joint / 2));
});

// The p-value is SciPy's chi2.sf(statistic/c, 6/c), with c = 1 + 4·(1/0.09 − 3)²/(296·12).
test.each([1, 1e-200, 1e200])("the dynamic quantile test matches R's lm.fit, in units of %d", (unit) => {
  const scaled = valuesAtRisk.map((value) => value * unit);
  expectResult(dynamicQuantile(hits, scaled, 0.1), 17.8789777070942, 0.00804471360796676);
});

test('with no violations only the constant and the VaR count as regressors', () => {
  const statistic = (296 * 0.01) / 0.99;
  expectResult(dynamicQuantile(leadingHits(0, 300), valuesAtRisk, 0.01), statistic, Math.exp(-statistic / 2));
});

test('the shortfall and Kolmogorov-Smirnov tests match R', () => {
  expectResult(shortfallTest(scrambled, 0.1), 1.09979500922811, 0.271421447334608);
  const skewed = scrambled.map((value) => value ** 1.2);
  expectResult(kolmogorovSmirnov(skewed), 0.0991080135361471, 0.0050589860274326);
  expect(kuiper(skewed)?.statistic).toBeCloseTo(0.103592939833869, 12);
});

test.each([
  [1.62, 0.1],
  [1.747, 0.05],
  [2.001, 0.01],
])("Kuiper's modified statistic %d has Stephens' level %d", (modified, level) => {
  // An even grid of 100 squeezed into [0, width] has the statistic 1 − 0.99·width.
  const width = (1 - modified / (10 + 0.155 + 0.024)) / 0.99;
  expect(kuiper(series(100, (rank) => (width * (rank + 0.5)) / 100))?.pValue).toBeCloseTo(level, 3);
});

test('an even grid is as uniform as can be', () => {
  const grid = series(4000, (rank) => (rank + 0.5) / 4000);
  expect([kolmogorovSmirnov(grid)?.pValue, kuiper(grid)?.pValue]).toEqual([1, 1]);
});

test.each([
  [0, 1],
  [1, 1],
  [0, 4000],
  [200, 4000],
  [4000, 4000],
])('%d violations in %d days give finite answers', (violations, days) => {
  const sample = leadingHits(violations, days);
  const transforms = sample.map((hit) => 1 - hit);
  const results = [
    ...coverageTests.map((run) => run(sample, 0.05)),
    dynamicQuantile(sample, new Float64Array(days).fill(-2), 0.05),
    shortfallTest(transforms, 0.05),
    kolmogorovSmirnov(transforms),
    kuiper(transforms),
  ].filter((result) => result !== null);
  expect(results).toHaveLength(days === 1 ? 6 : 9);
  for (const { statistic, pValue } of results) {
    expect(Number.isFinite(statistic) && pValue >= 0 && pValue <= 1).toBe(true);
  }
});

test('extreme counts give the closed forms', () => {
  expect(kupiec(leadingHits(0, 500), 0.01)?.statistic).toBeCloseTo(-1000 * Math.log(0.99), 10);
  expect(kupiec(leadingHits(500, 500), 0.01)?.statistic).toBeCloseTo(-1000 * Math.log(0.01), 10);
  expect(kupiec(leadingHits(200, 4000), 0.05)).toEqual({ statistic: 0, pValue: 1 });
  expect(christoffersenIndependence(leadingHits(0, 500))).toEqual({ statistic: 0, pValue: 1 });
  expect(christoffersenIndependence(leadingHits(500, 500))).toEqual({ statistic: 0, pValue: 1 });
});

test('no test is defined on no days', () => {
  for (const run of [...coverageTests, shortfallTest, kolmogorovSmirnov, kuiper]) expect(run([], 0.01)).toBeNull();
  expect(dynamicQuantile([], [], 0.01)).toBeNull();
});

test("the traffic light has Basel's zones, over the last 250 days", () => {
  const zones = [0, 4, 5, 9, 10, 250].map((violations) => trafficLight(leadingHits(violations, 250), 0.01).zone);
  expect(zones).toEqual(['green', 'green', 'yellow', 'yellow', 'red', 'red']);
  expect(trafficLight(leadingHits(53, 300), 0.01)).toEqual({ zone: 'green', violations: 3, days: 250 });
  expect(trafficLight([0, 0], 0.01)).toEqual({ zone: 'green', violations: 0, days: 2 });
});

test('a return equal to the VaR is no violation in either loss', () => {
  expect([...tickLosses([-5, -2, 2], [-2, -2, -2], 0.25)]).toEqual([2.25, 0, 1]);
  expect([...firmLosses([-5, -2, 2], [-2, -2, -2], 0.25)]).toEqual([9, 0.5, 0.5]);
});
