// The starts of each kind that the optimizer asks the host for.
import type { Dataset, Point } from '../backends/backend.js';
import { Suggestion } from './assembly/shared.js';
import type { Candidate } from './candidate.js';

/** @param best the window, with the best maximum so far if there is one */
export function suggestStarts(
  kind: Suggestion,
  { model, conditional }: Candidate,
  dataset: Dataset,
  best: Point,
  draw: () => number,
): number[][] {
  const { window, parameters } = best;
  const improve = (start: number[]): number[] => conditional?.improve(dataset, { window, parameters: start }) ?? start;
  if (kind === Suggestion.fixed) return model.fixedStarts(window.statistics).map(improve);
  if (kind === Suggestion.conditional && conditional) return conditional.startsFrom(dataset, best);
  if (kind === Suggestion.smallPerturbation && model.smallPerturbation)
    return [model.smallPerturbation(parameters, window.length, draw)];
  if (kind === Suggestion.largePerturbation && model.largePerturbation)
    return [improve(model.largePerturbation(parameters, draw))];
  return [model.randomStart(window.statistics, draw)];
}
