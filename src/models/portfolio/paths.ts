// Simulated paths of a specification's sources, from its state after an origin.
import { raise } from '../../../kernels/raise.js';
import { packed } from '../../statistics/linear-algebra.js';
import { addRow, forEachBatch, type PathSimulation } from '../paths/simulation.js';
import { startOf } from '../paths/start.js';
import { stagesOf, type AssetWindow, type Estimates } from './asset-window.js';
import { seenPart, weightAtAge } from './filters.js';
import type { FilterWeights, Specification } from './ids.js';
import { correlatedErrors, independentErrors, type MatrixAhead, type PathErrors } from './path-errors.js';
import { fromFilter, fromRecursions, type PathVariances } from './path-variances.js';
import { correlationRecurrence, latentPoint } from './process.js';
import { advance } from './recurrence.js';
import type { Sources } from './sources.js';

export interface SpecificationAt {
  readonly assetWindow: AssetWindow;
  readonly specification: Specification;
  readonly estimates: Estimates;
  readonly sources: Sources;
  /** Counted from the window's first day. */
  readonly origin: number;
}

/** @param scales what each asset's returns are divided by on the paths */
function filterAhead(
  { assetWindow, origin }: SpecificationAt,
  filter: FilterWeights,
  scales: readonly number[],
): MatrixAhead {
  const { simd, history, refit } = assetWindow;
  return {
    shared(day) {
      const matrix = seenPart(simd, history, filter, refit.start + origin + 1, day);
      scales.forEach((scale, row) => {
        for (let column = 0; column <= row; column++) matrix[packed(row, column)] /= scale * scales[column];
      });
      return matrix;
    },
    terms: [{ of: 'returns', weightAt: (age) => weightAtAge(filter, age) }],
  };
}

function recurrenceAhead({ assetWindow, specification, estimates, origin }: SpecificationAt): MatrixAhead {
  const found = correlationRecurrence(assetWindow, specification, estimates);
  if (!found) throw new Error(`${specification.id} was stored, but its correlations are singular`);
  const { intercept, keep, shocks } = found.recurrence;
  const matrices = [advance(assetWindow.simd, found.targets.mean.slice(), found.recurrence, 0, origin + 1)];
  const shared = (day: number): Float64Array =>
    (matrices[day] ??= shared(day - 1).map((value, cell) => (intercept?.[cell] ?? 0) + keep * value));
  const terms = shocks.map(({ weight }, at): MatrixAhead['terms'][number] => ({
    of: at === 0 ? 'errors' : 'losses',
    weightAt: (age) => weight * raise(keep, age),
  }));
  return { shared, terms };
}

/** @param isOwn whether the errors will come from the model's own law */
function variancesOf(
  at: SpecificationAt,
  simulation: PathSimulation,
  isOwn: boolean,
): { variances: PathVariances; scales: readonly number[] } {
  const { assetWindow, specification, estimates, sources, origin } = at;
  if (specification.variances) {
    const scales = sources.variances.map((path) => Math.sqrt(path[origin + 1]));
    return {
      variances: fromFilter(simulation, scales.length, filterAhead(at, specification.variances, scales)),
      scales,
    };
  }
  const fits =
    specification.kind === 'hrs'
      ? [latentPoint(assetWindow, specification, estimates)]
      : stagesOf(specification).flatMap((stage) => assetWindow.points(stage, estimates).flatMap((fit) => fit ?? []));
  const starts = fits.map(({ model, dataset, point }) => startOf(model, dataset, point, origin, isOwn));
  const scales = fits.flatMap(({ point }) => point.window.multipliers.map((multiplier) => 1 / multiplier));
  return { variances: fromRecursions(simulation, starts), scales };
}

/** The model's own errors. @param nu their degrees of freedom */
function ownErrors(
  at: SpecificationAt,
  simulation: PathSimulation,
  target: PathVariances,
  scales: readonly number[],
  nu: number,
): PathErrors {
  const { kind, correlations } = at.specification;
  if (correlations) return correlatedErrors(simulation, target, filterAhead(at, correlations, scales), nu);
  if (kind === 'hrs' || kind === 'ogarch' || kind === 'dp') return independentErrors(simulation, target, nu);
  return correlatedErrors(simulation, target, recurrenceAhead(at), nu);
}

/**
 * Gives the sums over each path of some weighted sums of the sources, and the first one's mean square on each day.
 * @param errors the degrees of freedom of the model's own, or what makes others
 */
export function simulateSources(
  at: SpecificationAt,
  simulation: PathSimulation,
  errors: number | ((target: PathVariances) => PathErrors),
  exposures: readonly (readonly number[])[],
  withSquares: boolean,
): { sums: Float64Array[]; squares: Float64Array } {
  const { horizon, paths, rows } = simulation;
  const { variances, scales } = variancesOf(at, simulation, typeof errors === 'number');
  const drawn = typeof errors === 'number' ? ownErrors(at, simulation, variances, scales, errors) : errors(variances);
  const [sums, squares] = [exposures.map(() => new Float64Array(paths)), new Float64Array(horizon)];
  const addSources = (
    target: Float64Array,
    first: number,
    count: number,
    weights: readonly number[],
    from: readonly number[],
  ): void =>
    weights.forEach(
      (weight, source) => weight !== 0 && addRow(target, first, count, weight * scales[source], rows.row(from[source])),
    );
  forEachBatch(simulation, drawn.stop, (batch, first, count) => {
    variances.start();
    for (let day = 0; day < horizon; day++) {
      drawn.draw(batch, day);
      variances.advance(day);
      if (!withSquares) continue;
      const returns = new Float64Array(count);
      addSources(returns, 0, count, exposures[0], variances.returns);
      squares[day] += returns.reduce((total, value) => total + value * value, 0) / paths;
    }
    exposures.forEach((weights, place) => addSources(sums[place], first, count, weights, variances.totals));
  });
  return { sums, squares };
}
