// Has a batch of local searches that share a kernel evaluated: by the driver of the kernels, or else by the host. All the optimizer's calls
// to the driver are here.
import { EvaluationField } from '../../../kernels/script/records';
import { evaluate, forecast, sumProducts } from '../../backends/assembly/batch';
import { Kernel } from '../../backends/assembly/kernel';
import { List } from '../../backends/assembly/memory';
import { message, readMessage } from '../../backends/assembly/message';
import { Point } from '../../backends/assembly/point';
import { packed, rowOf } from '../../backends/assembly/vectors';
import { Candidate } from './candidate';
import { invertProducts } from './curvature';
import { evaluateOnHost, findCurvature } from './host';
import { LocalSearch } from './local-search';

// The relative error allowed for in curvature.
/** A sum of 1,000 terms is rounded by about √1000 times 6e-8. */
export const SINGLE_CURVATURE_NOISE: f64 = 2e-6;
/** Far above the rounding, so that a singular matrix is still inverted, and far too small to slow a local search. */
const DOUBLE_CURVATURE_NOISE: f64 = 1e-9;

function asPoints(searches: List<LocalSearch>): List<Point> {
  return changetype<List<Point>>(searches);
}

export function hasSingles(candidate: Candidate): bool {
  const kernel = candidate.kernel;
  return kernel !== null && kernel.hasSingles;
}

/**
 * The large models and those that the host evaluates are searched in double precision only, and forecast by the host.
 */
export function hasProducts(candidate: Candidate): bool {
  const kernel = candidate.kernel;
  return kernel !== null && kernel.hasProducts;
}

/** Fills in the log-likelihood and gradient at each one's `parameters`. */
export function evaluateAll(kernel: Kernel | null, searches: List<LocalSearch>, inDoubles: bool): void {
  if (kernel) return evaluate(kernel, asPoints(searches), !inDoubles);
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    evaluateOnHost(search.candidate.index, search.window, search.parameters);
    search.loglik = message()[EvaluationField.loglik];
    readMessage(search.gradient, EvaluationField.gradient, search.candidate.size);
  }
}

/** Fills in the log-likelihood and one-step forecast at each one's `parameters`, for a candidate that has a kernel. */
export function forecastAll(kernel: Kernel | null, searches: List<LocalSearch>): void {
  if (kernel) forecast(kernel, asPoints(searches));
}

/** Estimates each one's curvature afresh. */
export function estimateCurvature(kernel: Kernel | null, searches: List<LocalSearch>, inDoubles: bool): void {
  if (kernel && kernel.hasProducts) {
    const inSingles = kernel.hasSingles && !inDoubles;
    const products = sumProducts(kernel, asPoints(searches), inSingles);
    const noise = inSingles ? SINGLE_CURVATURE_NOISE : DOUBLE_CURVATURE_NOISE;
    for (let at = 0; at < searches.length; at++) {
      const search = searches.at(at);
      invertProducts(
        search.inverse,
        rowOf(products, at, packed(kernel.parameterCount, 0)),
        noise,
        search.candidate.size,
      );
    }
    return;
  }
  for (let at = 0; at < searches.length; at++) {
    const search = searches.at(at);
    findCurvature(search.candidate.index, search.window, search.parameters);
    invertProducts(search.inverse, message(), DOUBLE_CURVATURE_NOISE, search.candidate.size);
  }
}
