// A specification at its estimates: its covariance matrices, and what each day adds to its likelihood.
import { factorModel, type FactorModel } from '../../../kernels/factor.js';
import { raise } from '../../../kernels/raise.js';
import type { Dataset, Window } from '../../backends/backend.js';
import { compileSimdFilter, toPaths, type SimdFilter } from '../../backends/filter.js';
import { fromReported } from '../../fit/scaling.js';
import { dot, packed } from '../../statistics/linear-algebra.js';
import { interleave } from '../dataset.js';
import { recurrenceOf, targetsOf, type Targets } from './dynamic.js';
import { filterVariances, keyOfFilter, runFilter } from './filters.js';
import { remember, stagesOf, type Estimates, type AssetWindow, type FittedPoint, type Stage } from './asset-window.js';
import type { FilterWeights, Specification } from './ids.js';
import { addOuter, readRow, rescaleInto, scaleInPlace, triangleOf } from './matrices.js';
import { advance, type Recurrence } from './recurrence.js';
import {
  emptyTerms,
  independentTerms,
  standardize,
  withVariances,
  type StandardizedReturns,
  type Terms,
} from './terms.js';

/** Receives the forecast made at each origin of the refit. The matrix is reused. */
export type Visit = (origin: number, covariance: Float64Array) => void;

export interface Process {
  readonly covariances: (visit: Visit) => void;
  /** Absent where the correlations come from a filter, whose factors are shared among specifications. */
  readonly terms?: () => Terms;
}

export const standardizedStage = (assetWindow: AssetWindow, stage: Stage, estimates: Estimates): StandardizedReturns =>
  assetWindow.once(`errors ${stage.source} ${stage.model}`, () =>
    standardize(assetWindow.series(stage.source), assetWindow.variances(stage, estimates)),
  );

/** Undefined if the errors are collinear in this window. */
export function targetsIn(
  assetWindow: AssetWindow,
  specification: Specification,
  estimates: Estimates,
): Targets | undefined {
  const [stage] = stagesOf(specification);
  return assetWindow.once(`targets ${stage.model}`, () =>
    targetsOf(
      assetWindow.simd,
      standardizedStage(assetWindow, stage, estimates).errors,
      assetWindow.refit.length,
      specification.kind === 'adcc',
    ),
  );
}

function filtered(
  assetWindow: AssetWindow,
  { variances: own, ...specification }: Specification,
  filter: FilterWeights,
  estimates: Estimates,
): Process {
  const { history, refit, names, simd } = assetWindow;
  const [first, stop] = [refit.origin + 1, refit.origin + 1 + refit.origins];
  return {
    covariances(visit) {
      const paths = own
        ? assetWindow.once(`variances ${keyOfFilter(own)}`, () => filterVariances(simd, history, own, first, stop))
        : assetWindow.variances(stagesOf(specification)[0], estimates);
      const matrices = assetWindow.once(`filter ${keyOfFilter(filter)}`, () => {
        const copies: Float64Array[] = [];
        runFilter(simd, history, filter, first, stop, (matrix, recurrence, firstRow, stopRow) => {
          for (let row = firstRow; row < stopRow; row++) {
            copies.push(matrix.slice());
            advance(simd, matrix, recurrence, row, row + 1);
          }
        });
        return copies;
      });
      const [covariance, variances] = [triangleOf(names.length), new Float64Array(names.length)];
      matrices.forEach((matrix, origin) =>
        visit(
          origin,
          rescaleInto(covariance, matrix, readRow(variances, paths, first + origin - (own ? 0 : refit.start))),
        ),
      );
    },
  };
}

/** CCC is DCC with nothing moving. Undefined if the errors are collinear in this window. */
export function correlationRecurrence(
  assetWindow: AssetWindow,
  specification: Specification,
  estimates: Estimates,
): { targets: Targets; recurrence: Recurrence } | undefined {
  const targets = targetsIn(assetWindow, specification, estimates);
  if (!targets) return undefined;
  const [a, b, g] = ['a', 'b', 'g'].map((name) => estimates.get(name) ?? 0);
  const still: Recurrence = { keep: 1, shocks: [{ weight: 0, series: targets.errors }] };
  return { targets, recurrence: a > 0 || g > 0 ? recurrenceOf(targets, a, b, g) : still };
}

function conditional(assetWindow: AssetWindow, specification: Specification, estimates: Estimates): Process | string {
  const [[stage], found] = [stagesOf(specification), correlationRecurrence(assetWindow, specification, estimates)];
  if (!found) return SINGULAR_ERRORS;
  const [{ targets, recurrence }, { simd }, size] = [found, assetWindow, assetWindow.names.length];
  const { length } = assetWindow.refit;
  // Q after the window, which `terms` passes on its way and so spares `covariances` the same days.
  let afterWindow: Float64Array | undefined;
  return {
    covariances(visit) {
      const paths = assetWindow.variances(stage, estimates);
      const [covariance, variances] = [triangleOf(size), new Float64Array(size)];
      const matrix = afterWindow?.slice() ?? advance(simd, targets.mean.slice(), recurrence, 0, length);
      for (let day = length; day < assetWindow.days; day++) {
        visit(day - length, rescaleInto(covariance, matrix, readRow(variances, paths, day)));
        advance(simd, matrix, recurrence, day, day + 1);
      }
    },
    terms() {
      const terms = emptyTerms(assetWindow.days - 1);
      const measured = [{ series: targets.errors, ...terms }];
      afterWindow = advance(simd, targets.mean.slice(), recurrence, 0, length, measured);
      advance(simd, afterWindow.slice(), recurrence, length, assetWindow.days - 1, measured);
      return withVariances(terms, standardizedStage(assetWindow, stage, estimates));
    },
  };
}

export const SINGULAR_ERRORS = 'the correlations of the standardized returns are singular in this window';

function orthogonal(assetWindow: AssetWindow, stage: Stage, estimates: Estimates): Process {
  const { deviations, vectors } = assetWindow.rotation;
  return {
    covariances(visit) {
      const [paths, covariance] = [assetWindow.variances(stage, estimates), triangleOf(deviations.length)];
      const loadings = vectors.map((vector) => Float64Array.from(vector, (weight, at) => weight * deviations[at]));
      for (let origin = 0; origin < assetWindow.refit.origins; origin++) {
        covariance.fill(0);
        loadings.forEach((loading, at) =>
          addOuter(covariance, 1, paths[at][assetWindow.refit.length + origin], loading),
        );
        visit(origin, covariance);
      }
    },
    terms() {
      const terms = independentTerms(assetWindow.series(stage.source), assetWindow.variances(stage, estimates));
      const stretch = deviations.reduce((total, deviation) => total + 2 * Math.log(deviation), 0);
      for (let day = 0; day < assetWindow.days - 1; day++) terms.logDeterminants[day] += stretch;
      return terms;
    },
  };
}

/**
 * `Σ = b·b′·λ + Γ`, at a cost a day that grows only with the number of assets. kernels/factor.ts has the same terms as
 * the likelihood that HRS maximizes. It is unrolled over the assets, and these loops also serve the observed factor,
 * which takes more assets than HRS does. test/portfolio/factor.test.ts holds the two together.
 */
function oneFactor(
  assetWindow: AssetWindow,
  loadings: Float64Array,
  common: Float64Array,
  own: readonly Float64Array[],
): Process {
  return {
    covariances(visit) {
      const covariance = triangleOf(loadings.length);
      for (let day = assetWindow.refit.length; day < assetWindow.days; day++) {
        addOuter(covariance.fill(0), 1, common[day], loadings);
        own.forEach((path, at) => (covariance[packed(at, at)] += path[day]));
        visit(day - assetWindow.refit.length, covariance);
      }
    },
    terms() {
      const terms = independentTerms(assetWindow.assets, own);
      const [precisions, signals] = [new Float64Array(assetWindow.days - 1), new Float64Array(assetWindow.days - 1)];
      for (let at = 0; at < loadings.length; at++) {
        const [loading, path, returns] = [loadings[at], own[at], assetWindow.assets[at]];
        for (let day = 0; day < returns.length; day++) {
          const weight = loading / path[day];
          precisions[day] += weight * loading;
          signals[day] += weight * returns[day];
        }
      }
      for (let day = 0; day < signals.length; day++) {
        const spread = 1 + common[day] * precisions[day];
        terms.logDeterminants[day] += Math.log(spread);
        terms.quadratics[day] -= (common[day] * signals[day] ** 2) / spread;
      }
      return terms;
    },
  };
}

/** A window in which each asset has a mean square of one. */
export function latentWindow({ assets, refit: { start, length } }: AssetWindow): Window {
  const multipliers = assets.map((returns) => Math.sqrt(length / dot(returns, returns, length)));
  return {
    start,
    length,
    kurtosis: 0,
    longestRun: 1,
    multipliers,
    statistics: multipliers.flatMap((multiplier) => [0, multiplier]),
  };
}

const latentModels = new WeakMap<
  readonly string[],
  Map<string, { readonly model: FactorModel; readonly filter: SimdFilter }>
>();

export function latentModel(
  { id, p, q }: Specification,
  names: readonly string[],
): { readonly model: FactorModel; readonly filter: SimdFilter } {
  const known = latentModels.get(names) ?? new Map();
  latentModels.set(names, known);
  return remember(known, id, () => {
    const model = factorModel(id, p, q, names);
    return { model, filter: compileSimdFilter(model.recursion, model.variances) };
  });
}

/** The latent-factor model at its estimates, on the window's own rows. */
export function latentPoint(assetWindow: AssetWindow, specification: Specification, estimates: Estimates): FittedPoint {
  const { model } = latentModel(specification, assetWindow.names);
  const window = assetWindow.once('latent window', () => ({ ...latentWindow(assetWindow), start: 0 }));
  const reported = model.report.variables.map(({ name }) => estimates.get(name) ?? NaN);
  return {
    model,
    dataset: assetWindow.once<Dataset>('rows', () => interleave(assetWindow.assets)),
    point: { window, parameters: fromReported(model, reported, window.multipliers) },
  };
}

/** The variances of the factor and of each asset's own part, by day. */
export function latentVariances(
  assetWindow: AssetWindow,
  specification: Specification,
  estimates: Estimates,
): { loadings: Float64Array; common: Float64Array; own: Float64Array[] } {
  const { filter } = latentModel(specification, assetWindow.names);
  const { dataset, point } = latentPoint(assetWindow, specification, estimates);
  const { multipliers, statistics } = point.window;
  const [common, ...own] = toPaths(
    filter(point.parameters, statistics, dataset.values, assetWindow.days),
    assetWindow.days,
  );
  return {
    loadings: Float64Array.from(assetWindow.names, (name) => estimates.get(`${name}.loading`) ?? NaN),
    common,
    own: own.map((path, at) => scaleInPlace(path, raise(multipliers[at], -2))),
  };
}

function latent(assetWindow: AssetWindow, specification: Specification, estimates: Estimates): Process {
  const { loadings, common, own } = latentVariances(assetWindow, specification, estimates);
  return oneFactor(assetWindow, loadings, common, own);
}

/** Gives the reason instead if the specification has no covariance matrix in this window. */
export function processOf(
  assetWindow: AssetWindow,
  specification: Specification,
  estimates: Estimates,
): Process | string {
  const { kind, correlations } = specification;
  const stages = stagesOf(specification);
  if (correlations) return filtered(assetWindow, specification, correlations, estimates);
  if (kind === 'hrs') return latent(assetWindow, specification, estimates);
  if (kind === 'ogarch') return orthogonal(assetWindow, stages[0], estimates);
  if (kind !== 'dp') return conditional(assetWindow, specification, estimates);
  const [[common], own] = stages.map((stage) => assetWindow.variances(stage, estimates));
  return oneFactor(assetWindow, Float64Array.from(assetWindow.loadings), common, own);
}
