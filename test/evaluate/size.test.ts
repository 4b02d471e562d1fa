// Rejection rates at a nominal 5%, in percent, on ideal inputs. fitted-size.test.ts has those on fitted models.

import { expect, test } from 'vitest';
import { correlatedGammaRatio, dieboldMariano } from '../../dist/src/evaluate/comparison.js';
import { defaultBlockLength, modelConfidenceSet } from '../../dist/src/evaluate/confidence-set.js';
import * as coverage from '../../dist/src/evaluate/coverage.js';
import { dynamicQuantile } from '../../dist/src/evaluate/dynamic-quantile.js';
import { shortfallTest } from '../../dist/src/evaluate/shortfall.js';
import { kolmogorovSmirnov, kuiper } from '../../dist/src/evaluate/uniformity.js';
import { seededDraws } from '../../dist/src/statistics/random.js';
import { normals, overlapping, series } from './samples.js';

const NOMINAL = 0.05;
const SAMPLES = 2000;
const SET_SAMPLES = 500;
const VALUES_AT_RISK = series(4000, (day) => -2 - Math.sin(day / 30));

type Trial = (draw: () => number) => Record<string, number | undefined>;

function rejectionRates(label: string, samples: number, trial: Trial): Record<string, number> {
  const draw = seededDraws(label);
  const counts: Record<string, number> = {};
  for (let sample = 0; sample < samples; sample++) {
    for (const [name, pValue = NaN] of Object.entries(trial(draw))) {
      if (Number.isNaN(pValue)) throw new Error(`${name} has no p-value`);
      counts[name] = (counts[name] ?? 0) + Number(pValue < NOMINAL);
    }
  }
  return Object.fromEntries(Object.entries(counts).map(([name, count]) => [name, (100 * count) / samples]));
}

/** Each rate is within three standard errors of the nominal one. */
function expectNominal(rates: Record<string, number>, samples: number): void {
  const margin = 3 * Math.sqrt((NOMINAL * (1 - NOMINAL)) / samples);
  for (const [name, rate] of Object.entries(rates)) expect(Math.abs(rate / 100 - NOMINAL), name).toBeLessThan(margin);
}

function riskPValues(transforms: Float64Array, level: number): ReturnType<Trial> {
  const hits = transforms.map((transform) => Number(transform < level));
  const valuesAtRisk = VALUES_AT_RISK.subarray(0, transforms.length);
  return {
    kupiec: coverage.kupiec(hits, level)?.pValue,
    independence: coverage.christoffersenIndependence(hits)?.pValue,
    conditional: coverage.christoffersenConditional(hits, level)?.pValue,
    binomial: coverage.binomialTest(hits, level)?.pValue,
    z: coverage.zTest(hits, level)?.pValue,
    dynamicQuantile: dynamicQuantile(hits, valuesAtRisk, level)?.pValue,
    shortfall: shortfallTest(transforms, level)?.pValue,
    kolmogorovSmirnov: kolmogorovSmirnov(transforms)?.pValue,
    kuiper: kuiper(transforms)?.pValue,
  };
}

function riskSizes(days: number, level: number): Record<string, number> {
  return rejectionRates(`risk ${days} ${level}`, SAMPLES, (draw) => riskPValues(series(days, draw), level));
}

function comparisonPValue(days: number, horizon: number, draw: () => number, gap = 0): number | undefined {
  return dieboldMariano(overlapping(days, horizon, draw), new Float64Array(days).fill(gap), horizon)?.pValue;
}

function ratioPValue(days: number, draw: () => number, scale = 1): number | undefined {
  const first = normals(days, draw);
  const second = normals(days, draw).map((noise, day) => scale * (0.96 * first[day] + 0.28 * noise));
  return correlatedGammaRatio(first, second)?.pValue;
}

/** The smallest p-value among equally good series: below the level, the set has lost one of them. */
function setPValue(days: number, horizon: number, draw: () => number, count = 5): number {
  const losses = Array.from({ length: count }, () => overlapping(days, horizon, draw));
  const options = { replications: 300, blockLength: defaultBlockLength(days, horizon), seed: Math.floor(draw() * 1e9) };
  return Math.min(...modelConfidenceSet(losses, { ...options, horizon }));
}

test('with some 200 violations the risk tests have their nominal size', () => {
  const rates = riskSizes(4000, 0.05);
  expectNominal(rates, SAMPLES);
  expect(rates).toMatchInlineSnapshot(`
    {
      "binomial": 4.35,
      "conditional": 5.3,
      "dynamicQuantile": 3.9,
      "independence": 5.05,
      "kolmogorovSmirnov": 5.25,
      "kuiper": 5.05,
      "kupiec": 4.7,
      "shortfall": 5.4,
      "z": 4.35,
    }
  `);
});

test('with few violations some of their sizes are off', () => {
  expect(riskSizes(1000, 0.05)).toMatchInlineSnapshot(`
    {
      "binomial": 5.1,
      "conditional": 5.5,
      "dynamicQuantile": 5.75,
      "independence": 8.85,
      "kolmogorovSmirnov": 5.7,
      "kuiper": 5.55,
      "kupiec": 5.4,
      "shortfall": 5.8,
      "z": 5.1,
    }
  `);
  expect(riskSizes(1000, 0.01)).toMatchInlineSnapshot(`
    {
      "binomial": 3.45,
      "conditional": 2.85,
      "dynamicQuantile": 3.8,
      "independence": 1.75,
      "kolmogorovSmirnov": 6,
      "kuiper": 5.2,
      "kupiec": 5.35,
      "shortfall": 5,
      "z": 3.45,
    }
  `);
  expect(riskSizes(250, 0.01)).toMatchInlineSnapshot(`
    {
      "binomial": 4.8,
      "conditional": 0.95,
      "dynamicQuantile": 4.05,
      "independence": 1.6,
      "kolmogorovSmirnov": 5.3,
      "kuiper": 4.65,
      "kupiec": 10,
      "shortfall": 4.75,
      "z": 4.8,
    }
  `);
});

test('in long samples the tests of two forecasts have their nominal size', () => {
  const rates = rejectionRates('pairs', SAMPLES, (draw) => ({
    oneDay: comparisonPValue(1000, 1, draw),
    twentyDays: comparisonPValue(1000, 20, draw),
    ratio: ratioPValue(250, draw),
  }));
  expectNominal(rates, SAMPLES);
  expect(rates).toMatchInlineSnapshot(`
    {
      "oneDay": 4.9,
      "ratio": 4.9,
      "twentyDays": 4.2,
    }
  `);
});

test('in short samples only the ratio, which takes ρ as known, rejects too often', () => {
  const rates = rejectionRates('short pairs', SAMPLES, (draw) => ({
    oneDay: comparisonPValue(20, 1, draw),
    twentyDays: comparisonPValue(250, 20, draw),
    ratio: ratioPValue(10, draw),
  }));
  expect(rates).toMatchInlineSnapshot(`
    {
      "oneDay": 5.05,
      "ratio": 7.25,
      "twentyDays": 5.6,
    }
  `);
});

test('the confidence set keeps all the best series at its nominal rate', () => {
  const rates = rejectionRates('sets', SET_SAMPLES, (draw) => ({
    oneDay: setPValue(1000, 1, draw),
    twentyDays: setPValue(1000, 20, draw),
    oneDayShort: setPValue(20, 1, draw),
    twentyDaysShort: setPValue(250, 20, draw),
  }));
  expectNominal(rates, SET_SAMPLES);
  expect(rates).toMatchInlineSnapshot(`
    {
      "oneDay": 4.8,
      "oneDayShort": 6.2,
      "twentyDays": 4.8,
      "twentyDaysShort": 4.8,
    }
  `);
});

test('among many equal series with overlapping losses it is too small, as documented', () => {
  const rates = rejectionRates('large sets', SET_SAMPLES, (draw) => ({
    oneDay: setPValue(250, 1, draw, 40),
    twentyDays: setPValue(250, 20, draw, 40),
  }));
  expectNominal({ oneDay: rates.oneDay }, SET_SAMPLES);
  expect(rates).toMatchInlineSnapshot(`
    {
      "oneDay": 7.4,
      "twentyDays": 11.4,
    }
  `);
});

test('each test rejects the failure it is meant for', () => {
  const rates = rejectionRates('power', 100, (draw) => {
    const understated = series(1000, () => draw() ** 1.35);
    let last = draw();
    const clustered = series(1000, () => (last = draw() < 0.3 ? last : draw()));
    return {
      ...riskPValues(understated, 0.05),
      independence: riskPValues(clustered, 0.05).independence,
      dieboldMariano: comparisonPValue(1000, 1, draw, 0.15),
      ratio: ratioPValue(250, draw, 1.1),
    };
  });
  for (const [name, rate] of Object.entries(rates)) expect(rate, name).toBeGreaterThan(90);
});
