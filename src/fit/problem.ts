// One model on one window: the climbs under way on it, and the distinct maxima found so far.
import type { Window } from '../backends/backend.js';
import { Climb, type Precision, type Source, type Terrain } from './climb.js';
import { largestDifference } from './vectors.js';

/** A maximum this far below the best is forgotten. Nearer ones may overtake it as the window moves. */
const KEPT_WITHIN = 6;
const MOST_KEPT = 6;
/** A maximum that is behind is located only to this share of its distance from the best. */
const COARSENESS = 0.003;

/** Whether a climb is on the slope of a maximum, as a concave surface between the two would have it. */
function approaches(climb: Climb, summit: Climb): boolean {
  const { position, slope } = climb;
  const drop = summit.height - climb.height;
  // A nudged climb is looking for a maximum that is close by.
  if (!(drop >= 0 && drop < (climb.source === 'nudged' ? 0.01 : 3))) return false;
  if (largestDifference(position, summit.position) > 0.1) return false;
  let rise = 0;
  for (let index = 0; index < position.length; index++)
    rise += slope[index] * (summit.position[index] - position[index]);
  return rise >= drop && rise <= 3 * drop;
}

/** The height that an unfinished climb shows a maximum to reach. */
export const claimOf = ({ outcome, height }: Climb): number => (outcome === 'chaotic' ? -Number.MAX_VALUE : height);

export class Problem {
  /** The distinct maxima, best first. */
  maxima: Climb[] = [];
  /** Climbs begun since the last `settle`. */
  climbs: Climb[] = [];
  /** The highest of the climbs that ended without converging. */
  unfinished: Climb | undefined;
  /** How many nudges were tried, and how many of them ended on another maximum of about the same height. */
  nudges = 0;
  ripples = 0;
  private highest = -Infinity;

  constructor(
    readonly terrain: Terrain,
    readonly window: Window,
  ) {}

  begin(start: readonly number[], source: Source = 'fresh', guide?: Climb): void {
    const climb = this.terrain.spare.pop() ?? new Climb(this.terrain, this.window, source);
    climb.window = this.window;
    climb.source = source;
    climb.startAt(start, guide);
    this.climbs.push(climb);
    if (source === 'nudged') this.nudges++;
  }

  /** Advances each climb whose point has been evaluated. */
  advance(precision: Precision): void {
    const { climbs, maxima } = this;
    for (const climb of climbs) {
      if (climb.outcome !== 'climbing') continue;
      const behind = climb.source === 'nudged' ? 0 : this.highest - Math.max(climb.height, climb.loglik);
      climb.advance(Math.max(precision.tolerance, behind > 0 ? COARSENESS * Math.min(behind, 3) : 0), precision);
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
    const { spare } = this.terrain;
    const best = this.maxima.length > 0 ? this.maxima[0].height : NaN;
    for (const climb of this.climbs) {
      if (climb.outcome === 'converged') {
        const gap = Math.abs(climb.height - best);
        if (climb.source === 'nudged' && gap > 0.006 && gap < 0.3) this.ripples++;
        this.maxima.push(climb);
      } else if (climb.outcome === 'merged' || (this.unfinished && claimOf(this.unfinished) >= claimOf(climb))) {
        spare.push(climb);
      } else this.unfinished = climb;
    }
    this.climbs.length = 0;
    if (this.maxima.length < 2) return;
    const kept = distinct(this.maxima);
    for (const climb of this.maxima) if (!kept.includes(climb)) spare.push(climb);
    this.maxima = kept;
  }

  /** Gives up the maxima, to be overwritten by later climbs. */
  release(): void {
    for (const climb of this.maxima) this.terrain.spare.push(climb);
    this.maxima.length = 0;
  }
}

const coincide = (higher: Climb, lower: Climb): boolean =>
  (higher.height - lower.height < 0.05 && largestDifference(higher.position, lower.position) < 0.015) ||
  approaches(lower, higher);

function distinct(climbs: Climb[]): Climb[] {
  const kept: Climb[] = [];
  for (const climb of climbs.sort((left, right) => right.height - left.height)) {
    if (kept.length === MOST_KEPT || climb.height < climbs[0].height - KEPT_WITHIN) break;
    if (!kept.some((other) => coincide(other, climb))) kept.push(climb);
  }
  return kept;
}
