// One model on one window: the climbs under way on it, and the distinct maxima found so far.
import type { Window } from '../backends/backend.js';
import { Climb, K, type Precision, type Terrain } from './climb.js';
import { largestDifference } from './vectors.js';

/** A maximum this far below the best is forgotten. Nearer ones may overtake it as the window moves. */
const KEPT_WITHIN = K('KEEP', 6);
const MOST_KEPT = K('MOST', 6);
const NEAR = K('NEAR', 0.05),
  LAZY = K('LAZY', 0.003),
  SAME = K('SAME', 0.02);

/** Whether a climb is on the slope of a maximum, as a concave surface between the two would have it. */
function approaches(climb: Climb, summit: Climb): boolean {
  const { position, slope } = climb;
  const drop = summit.height - climb.height;
  const distance = largestDifference(position, summit.position);
  if (!(drop >= 0 && drop < 1 && distance < NEAR)) return false;
  let rise = 0;
  for (let index = 0; index < position.length; index++)
    rise += slope[index] * (summit.position[index] - position[index]);
  return rise >= drop && rise <= 3 * drop;
}

export class Problem {
  /** The distinct maxima, best first. */
  maxima: Climb[] = [];
  /** Climbs begun since the last `settle`. */
  climbs: Climb[] = [];
  /** The highest of the climbs that ended without converging. */
  unfinished: Climb | undefined;
  private highest = -Infinity;

  constructor(
    readonly terrain: Terrain,
    readonly window: Window,
  ) {}

  begin(start: readonly number[], inverse?: number[]): Climb {
    const climb = new Climb(this.terrain, this.window, start, inverse);
    this.climbs.push(climb);
    return climb;
  }

  /** Advances each climb whose point has been evaluated. */
  advance(precision: Precision): void {
    const { climbs, maxima } = this;
    for (const climb of climbs) {
      if (climb.outcome !== 'climbing') continue;
      // A maximum that is well behind need not be located as finely as the one that will be reported.
      const behind = this.highest - Math.max(climb.height, climb.loglik);
      climb.advance(Math.max(precision.tolerance, behind > 0 ? LAZY * Math.min(behind, 3) : 0), precision);
      if (climb.height > this.highest) this.highest = climb.height;
      if (climb.outcome !== 'climbing') continue;
      for (const summit of maxima) if (approaches(climb, summit)) climb.outcome = 'merged';
      for (const other of climbs)
        if (other.outcome === 'converged' && approaches(climb, other)) climb.outcome = 'merged';
    }
  }

  /** Reopens the distinct results of a coarser back end, so that a finer one can finish them. */
  reopen(): void {
    const candidates = this.climbs.filter(({ outcome }) => outcome !== 'merged');
    const reached = distinct([...this.maxima, ...candidates.filter(({ height }) => height > -Infinity)]);
    this.climbs = candidates.filter((climb) => climb.height === -Infinity || reached.includes(climb));
    for (const climb of this.climbs) climb.reopen();
    this.highest = this.maxima[0]?.height ?? -Infinity;
  }

  /** Files the climbs that have ended. */
  settle(): void {
    for (const climb of this.climbs) {
      if (climb.outcome === 'converged') this.maxima.push(climb);
      else if (climb.outcome !== 'merged' && !(this.unfinished && this.unfinished.height >= climb.height)) {
        this.unfinished = climb;
      }
    }
    if (this.maxima.length > 1) this.maxima = distinct(this.maxima);
    this.climbs = [];
  }
}

function distinct(climbs: Climb[]): Climb[] {
  const kept: Climb[] = [];
  for (const climb of climbs.sort((left, right) => right.height - left.height)) {
    if (kept.length === MOST_KEPT || climb.height < climbs[0].height - KEPT_WITHIN) break;
    const same = (other: Climb): boolean =>
      (other.height - climb.height < 0.05 && largestDifference(other.position, climb.position) < SAME) ||
      approaches(climb, other);
    if (!kept.some(same)) kept.push(climb);
  }
  return kept;
}
