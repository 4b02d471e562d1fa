// The correlations of DCC and ADCC for any number of assets: their recurrence, and their full and composite likelihoods.
import type { InstructionSet } from '../../../kernels/simd/format.js';
import { CholeskyDecomposition, EigenvalueDecomposition, inverse } from 'ml-matrix';
import { Correlation, toMatrix, triangleOf } from './matrices.js';
import { meanProducts, sumDensities, type Recurrence } from './recurrence.js';

/** What the recurrence takes from its window. */
export interface Targets {
  readonly simd: InstructionSet;
  /** Each asset's standardized errors, from the window's first day, and in ADCC their negative parts. */
  readonly errors: readonly Float64Array[];
  readonly losses?: readonly Float64Array[];
  readonly days: number;
  /** Q̄ and N̄, and the largest eigenvalue of Q̄⁻¹·N̄. */
  readonly mean: Float64Array;
  readonly lossMean: Float64Array;
  readonly delta: number;
}

function negativeParts(errors: Float64Array): Float64Array {
  const losses = new Float64Array(errors.length);
  // Half of z − |z| is min(z, 0) without a branch, which would be guessed wrong every other time.
  for (let day = 0; day < errors.length; day++) losses[day] = 0.5 * (errors[day] - Math.abs(errors[day]));
  return losses;
}

/** Undefined if Q̄ is singular. */
export function targetsOf(
  simd: InstructionSet,
  errors: readonly Float64Array[],
  days: number,
  asymmetric: boolean,
): Targets | undefined {
  const size = errors.length;
  const mean = meanProducts(simd, errors, days);
  if (Number.isNaN(new Correlation(size).factorize(mean))) return undefined;
  if (!asymmetric) return { simd, errors, days, mean, lossMean: triangleOf(size), delta: 1 };
  const losses = errors.map(negativeParts);
  const lossMean = meanProducts(simd, losses, days);
  const whitening = inverse(new CholeskyDecomposition(toMatrix(mean, size)).lowerTriangularMatrix);
  const whitened = whitening.mmul(toMatrix(lossMean, size)).mmul(whitening.transpose());
  const delta = Math.max(...new EigenvalueDecomposition(whitened, { assumeSymmetric: true }).realEigenvalues);
  return { simd, errors, losses, days, mean, lossMean, delta: delta > 0 ? delta : 1 };
}

export function recurrenceOf(
  { errors, losses, mean, lossMean }: Omit<Targets, 'simd' | 'days' | 'delta'>,
  a: number,
  b: number,
  g: number,
): Recurrence {
  const news = { weight: a, series: errors };
  return {
    intercept: mean.map((level, cell) => (1 - a - b) * level - g * lossMean[cell]),
    keep: b,
    shocks: losses ? [news, { weight: g, series: losses }] : [news],
  };
}

/** What the correlations add to the assets' log-likelihoods, and its gradient by a, b and δ·g. */
export function correlationLikelihood(
  targets: Targets,
  [a, b, scaledG = 0]: readonly number[],
  composite: boolean,
): { loglik: number; gradient: number[] } {
  const { simd, errors, days, mean, lossMean, delta } = targets;
  // The composite likelihood is divided by the number of pairs that each asset is in.
  const weight = composite ? 1 / (errors.length - 1) : 1;
  const totals = sumDensities(simd, recurrenceOf(targets, a, b, scaledG / delta), [mean, lossMean], days, composite);
  const [loglik, byA, byB, byG] = totals.map((total) => weight * total);
  return { loglik, gradient: [byA, byB, byG / delta] };
}
