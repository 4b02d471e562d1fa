// A specification at its estimates: its covariance matrices, and what each day adds to its likelihood.
import { factorModel, type FactorModel } from '../../../kernels/factor.js';
import { compileFilter, type Filter as PathFilter } from '../../../kernels/script/functions.js';
import type { Dataset, Window } from '../../backends/backend.js';
import { fromReported } from '../../fit/scaling.js';
import { packed } from '../../fit/vectors.js';
import { interleave } from '../dataset.js';
import { stepOf, targetsOf, type Targets } from './dynamic.js';
import { filterVariances, keyOfFilter, runFilter } from './filters.js';
import { remember, stagesOf, type Estimates, type Frame, type Stage } from './frame.js';
import type { Filter, Specification } from './ids.js';
import { addOuter, Correlation, readRow, rescaleInto, triangleOf } from './matrices.js';

/** For each day that is seen, `ln det Σ` and `r′·Σ⁻¹·r`. They are NaN where Σ is singular. */
export interface Terms {
  readonly logDeterminants: Float64Array;
  readonly quadratics: Float64Array;
}

export const emptyTerms = (days: number): Terms => ({
  logDeterminants: new Float64Array(days),
  quadratics: new Float64Array(days),
});

/** Receives the forecast made at each origin of the refit. The matrix is reused. */
export type Visit = (origin: number, covariance: Float64Array) => void;

export interface Process {
  readonly covariances: (visit: Visit) => void;
  /** Absent where the correlations come from a filter, whose factors are shared among specifications. */
  readonly terms?: () => Terms;
}

/** Series over their standard deviations, and each day's sum of the logarithms of their variances. */
export interface Standardized {
  readonly errors: readonly Float64Array[];
  readonly logVariances: Float64Array;
}

export function standardize(series: readonly Float64Array[], variances: readonly Float64Array[]): Standardized {
  const days = series[0].length;
  const [logVariances, products] = [new Float64Array(days), new Float64Array(days).fill(1)];
  const errors = series.map((values, at) => {
    const [path, scaled] = [variances[at], new Float64Array(days)];
    for (let day = 0; day < days; day++) {
      scaled[day] = values[day] / Math.sqrt(path[day]);
      const product = (products[day] *= path[day]);
      if (product > 1e-90 && product < 1e90) continue;
      logVariances[day] += Math.log(product);
      products[day] = 1;
    }
    return scaled;
  });
  return { errors, logVariances: logVariances.map((total, day) => total + Math.log(products[day])) };
}

export const standardizedStage = (frame: Frame, stage: Stage, estimates: Estimates): Standardized =>
  frame.once(`errors ${stage.source} ${stage.model}`, () =>
    standardize(frame.series(stage.source), frame.variances(stage, estimates)),
  );

/** Undefined if the errors are collinear in this window. */
export function targetsIn(frame: Frame, specification: Specification, estimates: Estimates): Targets | undefined {
  const [stage] = stagesOf(specification);
  return frame.once(`targets ${stage.model}`, () =>
    targetsOf(standardizedStage(frame, stage, estimates).errors, frame.refit.length, specification.kind === 'adcc'),
  );
}

function filtered(
  frame: Frame,
  { variances: own, ...specification }: Specification,
  filter: Filter,
  estimates: Estimates,
): Process {
  const { history, refit, names } = frame;
  const [first, stop] = [refit.origin + 1, refit.origin + 1 + refit.origins];
  return {
    covariances(visit) {
      const paths = own
        ? frame.once(`variances ${keyOfFilter(own)}`, () => filterVariances(history, own, first, stop))
        : frame.variances(stagesOf(specification)[0], estimates);
      const matrices = frame.once(`filter ${keyOfFilter(filter)}`, () => {
        const copies: Float64Array[] = [];
        runFilter(history, filter, first, stop, (_row, matrix) => copies.push(matrix.slice()));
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

/** CCC is DCC with nothing moving. */
function conditional(frame: Frame, specification: Specification, estimates: Estimates): Process | string {
  const [stage] = stagesOf(specification);
  const targets = targetsIn(frame, specification, estimates);
  if (!targets) return SINGULAR_ERRORS;
  const size = frame.names.length;
  const [a, b, g] = ['a', 'b', 'g'].map((name) => estimates.get(name) ?? 0);
  const moves = a > 0 || g > 0;
  const step = stepOf(targets, a, b, g);
  const errors = new Float64Array(size);
  // Q after the window, which `terms` passes on its way and so spares `covariances` the same days.
  let afterWindow: Float64Array | undefined;
  return {
    covariances(visit) {
      const paths = frame.variances(stage, estimates);
      const [covariance, variances] = [triangleOf(size), new Float64Array(size)];
      const matrix = (afterWindow ?? targets.mean).slice();
      for (let day = afterWindow ? frame.refit.length : 0; day < frame.days; day++) {
        if (day >= frame.refit.length)
          visit(day - frame.refit.length, rescaleInto(covariance, matrix, readRow(variances, paths, day)));
        if (moves && day < frame.days - 1) step(matrix, readRow(errors, targets.errors, day));
      }
    },
    terms() {
      const [terms, correlation, matrix] = [emptyTerms(frame.days - 1), new Correlation(size), targets.mean.slice()];
      const { logVariances } = standardizedStage(frame, stage, estimates);
      let logDeterminant = NaN;
      for (let day = 0; day < frame.days - 1; day++) {
        if (moves || day === 0) logDeterminant = correlation.factorize(matrix);
        terms.logDeterminants[day] = logDeterminant + logVariances[day];
        terms.quadratics[day] = correlation.quadratic(readRow(errors, targets.errors, day));
        if (moves) step(matrix, errors);
        if (day + 1 === frame.refit.length) afterWindow = matrix.slice();
      }
      return terms;
    },
  };
}

export const SINGULAR_ERRORS = 'the correlations of the standardized returns are singular in this window';

const sumOfSquares = (errors: readonly Float64Array[], day: number): number =>
  errors.reduce((total, path) => total + path[day] ** 2, 0);

function orthogonal(frame: Frame, stage: Stage, estimates: Estimates): Process {
  const { deviations, vectors } = frame.rotation;
  return {
    covariances(visit) {
      const [paths, covariance] = [frame.variances(stage, estimates), triangleOf(deviations.length)];
      const loadings = vectors.map((vector) => Float64Array.from(vector, (weight, at) => weight * deviations[at]));
      for (let origin = 0; origin < frame.refit.origins; origin++) {
        covariance.fill(0);
        loadings.forEach((loading, at) => addOuter(covariance, 1, paths[at][frame.refit.length + origin], loading));
        visit(origin, covariance);
      }
    },
    terms() {
      const { errors, logVariances } = standardizedStage(frame, stage, estimates);
      const stretch = deviations.reduce((total, deviation) => total + 2 * Math.log(deviation), 0);
      return {
        logDeterminants: logVariances.map((total) => total + stretch),
        quadratics: logVariances.map((_, day) => sumOfSquares(errors, day)),
      };
    },
  };
}

/** `Σ = b·b′·λ + Γ`, at a cost a day that grows only with the number of assets. */
function oneFactor(frame: Frame, loadings: Float64Array, common: Float64Array, own: readonly Float64Array[]): Process {
  return {
    covariances(visit) {
      const covariance = triangleOf(loadings.length);
      for (let day = frame.refit.length; day < frame.days; day++) {
        addOuter(covariance.fill(0), 1, common[day], loadings);
        own.forEach((path, at) => (covariance[packed(at, at)] += path[day]));
        visit(day - frame.refit.length, covariance);
      }
    },
    terms() {
      const [terms, { errors, logVariances }] = [emptyTerms(frame.days - 1), standardize(frame.assets, own)];
      for (let day = 0; day < frame.days - 1; day++) {
        let [spread, signal] = [1, 0];
        for (let at = 0; at < loadings.length; at++) {
          const weight = loadings[at] / own[at][day];
          spread += common[day] * weight * loadings[at];
          signal += weight * frame.assets[at][day];
        }
        terms.logDeterminants[day] = logVariances[day] + Math.log(spread);
        terms.quadratics[day] = sumOfSquares(errors, day) - (common[day] * signal * signal) / spread;
      }
      return terms;
    },
  };
}

/** A window in which each asset has a mean square of one. */
export function latentWindow({ assets, refit: { start, length } }: Frame): Window {
  const multipliers = assets.map((returns) =>
    Math.sqrt(length / returns.subarray(0, length).reduce((total, value) => total + value * value, 0)),
  );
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
  Map<string, { readonly model: FactorModel; readonly filter: PathFilter }>
>();

export function latentModel(
  { id, p, q }: Specification,
  names: readonly string[],
): { readonly model: FactorModel; readonly filter: PathFilter } {
  const known = latentModels.get(names) ?? new Map();
  latentModels.set(names, known);
  return remember(known, id, () => {
    const model = factorModel(id, p, q, names);
    return { model, filter: compileFilter(model.recursion, model.variances, []) };
  });
}

function latent(frame: Frame, specification: Specification, estimates: Estimates): Process {
  const { model, filter } = latentModel(specification, frame.names);
  const { multipliers, statistics } = frame.once('latent window', () => latentWindow(frame));
  const { values } = frame.once<Dataset>('rows', () => interleave(frame.assets));
  const reported = model.report.variables.map(({ name }) => estimates.get(name) ?? NaN);
  const [common, ...own] = filter(fromReported(model, reported, multipliers), statistics, values, frame.days).paths;
  const loadings = Float64Array.from(frame.names, (name) => estimates.get(`${name}.loading`) ?? NaN);
  return oneFactor(
    frame,
    loadings,
    common,
    own.map((path, at) => path.map((variance) => variance / multipliers[at] ** 2)),
  );
}

/** Gives the reason instead if the specification has no covariance matrix in this window. */
export function processOf(frame: Frame, specification: Specification, estimates: Estimates): Process | string {
  const { kind, correlations } = specification;
  const stages = stagesOf(specification);
  if (correlations) return filtered(frame, specification, correlations, estimates);
  if (kind === 'hrs') return latent(frame, specification, estimates);
  if (kind === 'ogarch') return orthogonal(frame, stages[0], estimates);
  if (kind !== 'dp') return conditional(frame, specification, estimates);
  const [[common], own] = stages.map((stage) => frame.variances(stage, estimates));
  return oneFactor(frame, Float64Array.from(frame.loadings), common, own);
}
