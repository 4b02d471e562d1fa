// The statistical tests of one forecaster's record, over one day or over overlapping periods of several.
import { binomialTest, christoffersenConditional, christoffersenIndependence } from '../evaluate/coverage.js';
import { durationTest } from '../evaluate/duration.js';
import { dynamicQuantile } from '../evaluate/dynamic-quantile.js';
import { gather } from '../evaluate/losses.js';
import { overlappingRateTests, withoutOverlap } from '../evaluate/overlap.js';
import type { TestResult } from '../evaluate/result.js';
import { acerbiSzekely, BASEL_SHORTFALL_LEVEL, shortfallTest, skewedShortfallTest } from '../evaluate/shortfall.js';
import { kolmogorovSmirnov, kuiper } from '../evaluate/uniformity.js';
import type { RiskRecord, TestedDays } from './risk-record.js';

type Results<Name extends string> = Readonly<Record<Name, TestResult | null>>;

/** These need nothing of a forecast but its VaR. */
export type HitTests = Results<
  'kupiec' | 'independence' | 'conditional' | 'binomial' | 'z' | 'dynamicQuantile' | 'duration'
>;

type ViolationTests = HitTests & Results<'shortfall'>;

/** These are the same at every level. Acerbi and Szekely's is of the 97.5% shortfall. */
type DistributionTests = Results<'kolmogorovSmirnov' | 'kuiper' | 'acerbiSzekely'>;

export type Tests = ViolationTests & DistributionTests;

/** @param hits and `quantiles` are of the tested days */
export function testsOfHits(
  origins: Int32Array,
  hits: Float64Array,
  quantiles: Float64Array,
  level: number,
  horizon: number,
): HitTests {
  const ofHits = (test: (hits: Float64Array, level: number) => TestResult | null): TestResult | null =>
    withoutOverlap(origins, horizon, (places) => test(gather(hits, places), level));
  const { kupiec, z } = overlappingRateTests(hits, level, horizon);
  return {
    kupiec,
    independence: ofHits(christoffersenIndependence),
    conditional: ofHits(christoffersenConditional),
    binomial: ofHits(binomialTest),
    z,
    dynamicQuantile: withoutOverlap(origins, horizon, (places) =>
      dynamicQuantile(gather(hits, places), gather(quantiles, places), level),
    ),
    duration: ofHits(durationTest),
  };
}

export function testsOfViolations(
  { origins, transforms }: TestedDays,
  hits: Float64Array,
  quantiles: Float64Array,
  level: number,
  horizon: number,
): ViolationTests {
  return {
    ...testsOfHits(origins, hits, quantiles, level, horizon),
    shortfall: withoutOverlap(origins, horizon, (places) =>
      (horizon > 1 ? skewedShortfallTest : shortfallTest)(gather(transforms, places), level),
    ),
  };
}

export function testsOfDistribution(
  { origins, transforms, quantiles, tailDays }: RiskRecord,
  horizon: number,
): DistributionTests {
  const ofTransforms = (test: (transforms: Float64Array) => TestResult | null): TestResult | null =>
    withoutOverlap(origins, horizon, (places) => test(gather(transforms, places)));
  // A stand-in has no shortfall.
  const own = origins.filter((origin) => !Number.isNaN(quantiles[0][origin]));
  return {
    kolmogorovSmirnov: ofTransforms(kolmogorovSmirnov),
    kuiper: ofTransforms(kuiper),
    acerbiSzekely: withoutOverlap(own, horizon, (places) =>
      acerbiSzekely(
        [...places].flatMap((at) => tailDays.get(own[at]) ?? []),
        places.length,
        BASEL_SHORTFALL_LEVEL,
      ),
    ),
  };
}
