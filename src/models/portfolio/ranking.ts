// The likelihoods that specifications are ranked by.
import type { InstructionSet } from '../../../kernels/simd/format.js';
import { logGamma } from '../../statistics/gamma.js';
import type { RankingDistribution } from '../view.js';
import { filterVariances, keyOfFilter, runFilter } from './filters.js';
import { remember, stagesOf, type Estimates, type AssetWindow } from './asset-window.js';
import { FILTER_DAYS, type Specification } from './ids.js';
import { standardizedStage } from './process.js';
import { emptyTerms, standardize, withVariances, type StandardizedReturns, type Terms } from './terms.js';
import { advance } from './recurrence.js';

/** Degrees of freedom. Student's t is scaled to unit variance. */
export const RANKING_DISTRIBUTIONS: Readonly<Record<RankingDistribution, number>> = { normal: Infinity, t8: 8, t6: 6 };

/** The sum of the log densities of the days from `first` up to `stop`. */
export function logDensity(
  { logDeterminants, quadratics }: Terms,
  first: number,
  stop: number,
  assets: number,
  nu: number,
): number {
  const normal = nu === Infinity;
  const constant = normal
    ? -0.5 * assets * Math.log(2 * Math.PI)
    : logGamma((nu + assets) / 2) - logGamma(nu / 2) - 0.5 * assets * Math.log(Math.PI * (nu - 2));
  let total = 0;
  for (let day = first; day < stop; day++)
    total +=
      logDeterminants[day] + (normal ? quadratics[day] : (nu + assets) * Math.log(1 + quadratics[day] / (nu - 2)));
  return constant * (stop - first) - 0.5 * total;
}

interface DensityRequest extends StandardizedReturns {
  readonly terms: Terms;
  /** The row of the data that its first day is. */
  readonly offset: number;
}

/** Specifications whose correlations come from a filter. Each day's matrix is factorized once for them all. */
export class FilteredTerms {
  private readonly simd: InstructionSet;
  private readonly first: number;
  private readonly stop: number;
  private readonly history: readonly Float64Array[];
  private readonly errors = new Map<string, StandardizedReturns>();
  private readonly requests = new Map<
    string,
    { readonly specification: Specification; readonly byKey: Map<string, DensityRequest> }
  >();

  constructor(frames: readonly AssetWindow[]) {
    const last = frames[frames.length - 1];
    this.simd = last.simd;
    this.first = frames[0].refit.start + FILTER_DAYS;
    this.stop = last.refit.start + last.days - 1;
    this.history = last.history.map((returns) => returns.subarray(0, this.stop));
  }

  /** The terms by the frame's days. They are filled in by `run`. */
  request(assetWindow: AssetWindow, specification: Specification, filterKey: string, estimates: Estimates): Terms {
    const { variances, id } = specification;
    const { start, number } = assetWindow.refit;
    const { byKey } = remember(this.requests, filterKey, () => ({
      specification,
      byKey: new Map<string, DensityRequest>(),
    }));
    // Without parameters, one request serves every refit.
    const { terms, offset } = remember(byKey, variances ? id : `${id} ${number}`, () => {
      const standardized = variances
        ? remember(this.errors, keyOfFilter(variances), () =>
            standardize(this.history, filterVariances(this.simd, this.history, variances, this.first, this.stop)),
          )
        : standardizedStage(assetWindow, stagesOf(specification)[0], estimates);
      return { ...standardized, terms: emptyTerms(standardized.logVariances.length), offset: variances ? 0 : start };
    });
    return {
      logDeterminants: terms.logDeterminants.subarray(start - offset),
      quadratics: terms.quadratics.subarray(start - offset),
    };
  }

  run(): void {
    for (const {
      specification: { correlations },
      byKey,
    } of this.requests.values()) {
      if (!correlations) continue;
      const requests = [...byKey.values()];
      const measured = requests.map(({ errors, terms, offset }) => ({ series: errors, offset, ...terms }));
      runFilter(this.simd, this.history, correlations, this.first, this.stop, (...stretch) =>
        advance(this.simd, ...stretch, measured),
      );
      for (const request of requests) withVariances(request.terms, request);
    }
  }
}
