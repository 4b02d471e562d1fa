// Where to look for maxima beyond those that a window inherits. The effort follows the signs that there are more.
import type { Candidate } from './exchange.js';
import type { Problem } from './problem.js';
import { seededDraws } from './random.js';

/** What the block's windows have shown so far, over all models. */
export interface Evidence {
  /** The mean number of maxima beyond the first. */
  readonly rivals: number;
  /** Recent nudges, and those of them that found another maximum. */
  readonly nudges: number;
  readonly ripples: number;
}

export const NO_EVIDENCE: Evidence = { rivals: 1, nudges: 1, ripples: 0 };

const FADING = 0.7;

export function updateEvidence(earlier: Evidence, problems: readonly Problem[]): Evidence {
  let [rivals, nudges, ripples] = [0, FADING * earlier.nudges, FADING * earlier.ripples];
  for (const problem of problems) {
    rivals += Math.max(0, problem.maxima.length - 1) / problems.length;
    nudges += problem.nudges;
    ripples += problem.ripples;
  }
  return { rivals, nudges, ripples };
}

export interface Setting {
  /** The window's number among the run's refits, which seeds its random starts. */
  readonly number: number;
  /** Whether later windows start from this one. What is found here is then worth more. */
  readonly leads: boolean;
  readonly evidence: Evidence;
  readonly extraStarts: number;
}

/** When an inherited maximum has moved by this much log-likelihood, the new days may have made others. */
const UPHEAVAL = 1;

/** Begins further climbs on a problem whose first ones have ended. */
export function explore(
  { model, neighbours, follows }: Candidate,
  problem: Problem,
  { number, leads, evidence, extraStarts }: Setting,
): void {
  const { statistics, kurtosis, length } = problem.window;
  const best = problem.maxima.at(0);
  if (
    !best ||
    (!follows && best.source === 'inherited' && best.height - best.startingHeight > UPHEAVAL / (model.scouting ?? 1))
  ) {
    for (const start of model.fixedStarts(statistics)) problem.begin(start);
  }

  // These are expected numbers of starts. Neighbours pass on what they find, so with more of them each needs fewer.
  const outlying = leads ? Math.min(1, Math.max(0, kurtosis - 10) / 20) : 0;
  const usual = Math.max(0.4, 4 / (1 + neighbours.length) ** 1.6);
  const scouts = leads ? usual + 0.3 * Math.max(0, problem.maxima.length - 1) + 0.7 * evidence.rivals + outlying : 0;
  const nudges = model.nudge ? Math.max(leads ? 0.5 : 0, Math.min(2, (30 * evidence.ripples) / evidence.nudges)) : 0;
  if (extraStarts + scouts + nudges === 0) return;

  const draw = seededDraws(`${model.id} ${number}`);
  const repeat = (expected: number, begin: () => void): void => {
    for (let count = Math.floor(expected + draw()); count > 0; count--) begin();
  };
  const { nudge, leap } = model;
  if (best && nudge) repeat(nudges, () => problem.begin(nudge(best.position, length, draw), 'nudged', best));
  if (best && leap) repeat(1.5 * outlying, () => problem.begin(leap(best.position, draw)));
  repeat(scouts * (model.scouting ?? 1) + extraStarts, () => problem.begin(model.randomStart(statistics, draw)));
}
