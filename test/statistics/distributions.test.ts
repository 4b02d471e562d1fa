import { describe, expect, test } from 'vitest';
import {
  gedDistribution,
  type Distribution,
  normalDistribution,
  skewedStudentDistribution,
  studentDistribution,
} from '../../src/statistics/distributions.js';
import { integrate } from './integrate.js';

// R 4.2.2 with fGarch: pnorm, pstd, pged, and psstd with xi = √((1 + skew) / (1 − skew)), which is Hansen's
// distribution.
test.each<[string, Distribution, number, number]>([
  ['normal', normalDistribution, -20, 2.75362411860623e-89],
  ['normal', normalDistribution, -7.99, 6.74693768675356e-16],
  ['normal', normalDistribution, -2.33, 0.00990307555916425],
  ['normal', normalDistribution, 0.4, 0.655421741610324],
  ['t(2.05)', studentDistribution(2.05), -3, 0.0012030196509065],
  ['t(4)', studentDistribution(4), -40, 2.92359398295644e-7],
  ['t(6.5)', studentDistribution(6.5), -2.5, 0.0108252887238182],
  ['t(30)', studentDistribution(30), 0.7, 0.762834945840909],
  ['t(500)', studentDistribution(500), -1.7, 0.0445563586791741],
  ['GED(0.3)', gedDistribution(0.3), -4, 0.00536376384237103],
  ['GED(1)', gedDistribution(1), -2.5, 0.0145715965556212],
  ['GED(1.4)', gedDistribution(1.4), -0.6, 0.246276346713988],
  ['GED(2)', gedDistribution(2), 1.1, 0.864333939053617],
  ['GED(50)', gedDistribution(50), -1.7, 0.0109233935253024],
  ['skewed t(5, -0.3)', skewedStudentDistribution(5, -0.3), -2.5, 0.0192821798644958],
  ['skewed t(5, -0.3)', skewedStudentDistribution(5, -0.3), 1, 0.887375243230541],
  ['skewed t(2.5, 0.8)', skewedStudentDistribution(2.5, 0.8), -0.5, 0.200978147176774],
  ['skewed t(40, 0.2)', skewedStudentDistribution(40, 0.2), 2, 0.968445334303632],
])('%s matches R, case %#', (_, distribution, z, probability) => {
  expect(distribution.cdf(z) / probability).toBeCloseTo(1, 11);
  expect(distribution.quantile(probability) / z).toBeCloseTo(1, 11);
});

describe.each<[string, Distribution]>([
  ['normal', normalDistribution],
  ['t(2.5)', studentDistribution(2.5)],
  ['t(500)', studentDistribution(500)],
  ['GED(0.3)', gedDistribution(0.3)],
  ['GED(1.4)', gedDistribution(1.4)],
  ['GED(50)', gedDistribution(50)],
  ['skewed t(5, -0.3)', skewedStudentDistribution(5, -0.3)],
  ['skewed t(3, 0.95)', skewedStudentDistribution(3, 0.95)],
])('%s', (_, distribution) => {
  test('the quantile inverts the distribution function', () => {
    for (const p of [1e-100, 1e-12, 0.001, 0.025, 0.3, 0.4999999, 0.5, 0.65, 0.99, 1 - 1e-9]) {
      expect(distribution.cdf(distribution.quantile(p)) / p).toBeCloseTo(1, 10);
    }
  });

  test('the partial mean is the integral of the quantile', () => {
    for (const p of [0.01, 0.4, 0.9]) {
      expect(distribution.partialMean(distribution.quantile(p))).toBeCloseTo(integrate(distribution.quantile, p), 8);
    }
  });

  test('the far ends are exact', () => {
    expect([-Infinity, -1e300, 1e300, Infinity].map(distribution.cdf)).toEqual([0, 0, 1, 1]);
    expect([-Infinity, -1e300, 1e300, Infinity].map((z) => Math.abs(distribution.partialMean(z)))).toEqual([
      0, 0, 0, 0,
    ]);
  });
});

test('the normal table agrees everywhere with the incomplete gamma function', () => {
  const distribution = gedDistribution(2);
  for (let z = -9; z < 9; z += 0.0137) expect(normalDistribution.cdf(z) / distribution.cdf(z)).toBeCloseTo(1, 11);
});

test('a nearly uniform GED keeps its slope at zero', () => {
  const distribution = gedDistribution(50);
  expect((distribution.cdf(1e-7) - 0.5) / 1e-7).toBeCloseTo(distribution.cdf(1) - 0.5, 7);
});
