import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  gedDistribution,
  normalDistribution,
  skewedStudentDistribution,
  studentDistribution,
} from '../../src/statistics/distributions.js';
import { type Component, mixtureCdf, mixtureQuantile } from '../../src/statistics/mixture.js';
import { mixtureShortfall } from '../../src/statistics/tail-means.js';
import { integrate } from './integrate.js';

const standard: Component = { weight: 1, mean: 0, deviation: 1, distribution: normalDistribution };

test('one normal component gives the textbook quantile and shortfall', () => {
  const components = [{ ...standard, mean: 1, deviation: 2 }];
  const quantile = mixtureQuantile(components, 0.025);
  expect(quantile).toBeCloseTo(1 - 2 * 1.959963984540054, 12);
  expect(mixtureShortfall(components, 0.025, quantile)).toBeCloseTo(1 - 2 * 2.337802792, 8);
});

test('a component of weight zero is ignored, whatever it holds', () => {
  const components = [{ ...standard, weight: 0, mean: NaN, deviation: NaN }, standard];
  const quantile = mixtureQuantile(components, 0.025);
  expect(quantile).toBeCloseTo(-1.959963984540054, 12);
  expect(mixtureShortfall(components, 0.025, quantile)).toBeCloseTo(-2.337802792, 8);
});

test('the shortfall is the mean of the quantiles below the level', () => {
  const components = [
    { weight: 0.6, mean: 0.1, deviation: 1, distribution: gedDistribution(1.3) },
    { weight: 0.3, mean: -0.2, deviation: 2, distribution: skewedStudentDistribution(6, -0.2) },
    { weight: 0.1, mean: -2, deviation: 3, distribution: normalDistribution },
  ];
  const quantile = (level: number): number => mixtureQuantile(components, level);
  expect(mixtureShortfall(components, 0.05, quantile(0.05))).toBeCloseTo(integrate(quantile, 0.05) / 0.05, 9);
});

test('the quantile is found from any spread of deviations', () => {
  const component = fc.record({
    weight: fc.integer({ min: 1, max: 1000 }),
    mean: fc.oneof(
      fc.constant(0),
      fc.integer({ min: -500, max: 500 }).map((hundredths) => hundredths / 100),
    ),
    deviation: fc.oneof(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -100, max: 100 })).map((x) => 10 ** x),
    distribution: fc.constantFrom(
      normalDistribution,
      studentDistribution(2.1),
      gedDistribution(0.3),
      gedDistribution(50),
      skewedStudentDistribution(4, -0.9),
    ),
  });
  const levels = fc.constantFrom(1e-6, 0.01, 0.05, 0.5, 0.99);
  const property = fc.property(fc.array(component, { minLength: 2, maxLength: 8 }), levels, (parts, level) => {
    const total = parts.reduce((sum, part) => sum + part.weight, 0);
    const components = parts.map((part) => ({ ...part, weight: part.weight / total }));
    const quantile = mixtureQuantile(components, level);
    // A very narrow component is a step, so the level is crossed rather than met.
    const margin = 1e-11 * Math.max(1, Math.abs(quantile));
    expect(mixtureCdf(components, quantile - margin)).toBeLessThan(level * (1 + 1e-11));
    expect(mixtureCdf(components, quantile + margin)).toBeGreaterThan(level * (1 - 1e-11));
    const shortfall = mixtureShortfall(components, level, quantile);
    expect(shortfall).toBeLessThanOrEqual(quantile + margin);
    expect(shortfall).toBeGreaterThan(-Infinity);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
