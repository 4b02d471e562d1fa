// One model on one window: the climbs under way on it, and the distinct maxima found so far.
import { Climb, Source } from './local-search';
import { Outcome } from './codes';
import { isDegenerate } from './host';
import { List } from './memory';
import { Precision, Terrain } from './search-state';
import { isWithin } from './vectors';
import { Window } from './window';

/** A maximum this far below the best is forgotten. Nearer ones may overtake it as the window moves. */
const KEPT_WITHIN: f64 = 6;
const MOST_KEPT = 6;
/** A maximum that is behind is located only to this share of its distance from the best. */
const COARSENESS = 0.003;
/** A lower maximum is not passed off as the answer when an unfinished climb got further than this above it. */
const BEATEN_BY = 0.01;

/** Whether a climb is on the slope of a maximum, as a concave surface between the two would have it. */
function approaches(climb: Climb, summit: Climb, size: i32): bool {
  const drop = summit.height - climb.height;
  // A nudged climb is looking for a maximum that is close by.
  if (!(drop >= 0 && drop < (climb.source === Source.nudged ? 0.01 : 3))) return false;
  if (!isWithin(climb.position, summit.position, 0.1, size)) return false;
  let rise: f64 = 0;
  for (let index = 0; index < size; index++)
    rise += climb.slope[index] * (summit.position[index] - climb.position[index]);
  return rise >= drop && rise <= 3 * drop;
}

function coincide(higher: Climb, lower: Climb, size: i32): bool {
  if (higher.height - lower.height < 0.05 && isWithin(higher.position, lower.position, 0.015, size)) return true;
  return approaches(lower, higher, size);
}

/** The height that an unfinished climb shows a maximum to reach. */
function claimOf(climb: Climb): f64 {
  return climb.outcome === Outcome.chaotic ? -f64.MAX_VALUE : climb.height;
}

function sortByHeight(climbs: List<Climb>): void {
  for (let next = 1; next < climbs.length; next++) {
    const climb = climbs.at(next);
    let at = next;
    for (; at > 0 && climbs.at(at - 1).height < climb.height; at--) climbs.put(at, climbs.at(at - 1));
    climbs.put(at, climb);
  }
}

export class Problem {
  /** The distinct sound maxima, best first. */
  readonly maxima: List<Climb> = new List<Climb>();
  /** Climbs begun since the last `settle`. */
  readonly climbs: List<Climb> = new List<Climb>();
  /** The highest of the climbs that ended without converging. */
  unfinished: Climb | null = null;
  /** The highest of the climbs that the host refused. It counts for nothing against the others. */
  degenerate: Climb | null = null;
  /** Whether the host checks the end of every climb. */
  private isSuspect: bool = false;
  /** Once it has refused one, a climb that is behind may only be behind another such, so all are located finely. */
  hasRefused: bool = false;
  /** How many nudges were tried, and how many of them ended on another maximum of about the same height. */
  nudges: i32 = 0;
  ripples: i32 = 0;
  private highest: f64 = -Infinity;

  constructor(
    readonly terrain: Terrain,
    public window: Window,
  ) {}

  static open(terrain: Terrain, window: Window): Problem {
    const problem = terrain.spareProblems.length > 0 ? terrain.spareProblems.pop() : new Problem(terrain, window);
    problem.window = window;
    problem.nudges = problem.ripples = 0;
    problem.highest = -Infinity;
    problem.isSuspect = window.isSuspect;
    problem.hasRefused = false;
    return problem;
  }

  close(): void {
    const unfinished = this.unfinished;
    if (unfinished) this.terrain.spareClimbs.push(unfinished);
    const degenerate = this.degenerate;
    if (degenerate) this.terrain.spareClimbs.push(degenerate);
    this.unfinished = this.degenerate = null;
    while (this.maxima.length > 0) this.terrain.spareClimbs.push(this.maxima.pop());
    this.terrain.spareProblems.push(this);
  }

  get best(): Climb | null {
    return this.maxima.length > 0 ? this.maxima.at(0) : null;
  }

  /** Whether a degenerate climb got higher than any sound maximum. */
  get isOvertaken(): bool {
    const best = this.best;
    const degenerate = this.degenerate;
    return degenerate !== null && (!best || degenerate.height > best.height);
  }

  /** Begins a climb from the terrain's `start`. */
  begin(source: Source, guide: Climb | null): Climb {
    const terrain = this.terrain;
    const climb = terrain.spareClimbs.length > 0 ? terrain.spareClimbs.pop() : new Climb(terrain, this.window);
    climb.window = this.window;
    climb.source = source;
    climb.startAt(terrain.start, guide);
    this.enlist(climb);
    if (source === Source.nudged) this.nudges++;
    return climb;
  }

  private enlist(climb: Climb): void {
    if (this.climbs.length === 0) this.terrain.open.push(this);
    this.climbs.push(climb);
  }

  /** Advances each climb whose point has been evaluated. False once none is left. */
  advance(precision: Precision, isFine: bool): bool {
    const hadRefused = this.hasRefused;
    let busy = false;
    for (let at = 0; at < this.climbs.length; at++) {
      const climb = this.climbs.at(at);
      if (climb.outcome !== Outcome.climbing) continue;
      const behind =
        climb.source === Source.nudged || this.hasRefused ? 0 : this.highest - max(climb.height, climb.loglik);
      climb.isFine = isFine;
      climb.advance(max(precision.tolerance, behind > 0 ? COARSENESS * min(behind, 3) : 0), precision);
      if (climb.height > this.highest) this.highest = climb.height;
      if (climb.outcome !== Outcome.climbing) {
        if (this.needsCheck(climb)) this.check(climb);
      } else if (this.nearsAny(climb, this.maxima) || this.nearsAny(climb, this.climbs)) climb.outcome = Outcome.merged;
      else busy = true;
    }
    return (this.hasRefused && !hadRefused && this.reopenCoarse()) || busy;
  }

  /** These may have stopped on the way to a degenerate maximum, above the sound ones. False if there are none. */
  private reopenCoarse(): bool {
    let any = false;
    for (let at = 0; at < this.climbs.length; at++) {
      const climb = this.climbs.at(at);
      if (climb.outcome !== Outcome.converged || !climb.isCoarse || climb.isDegenerate) continue;
      climb.reopen();
      any = true;
    }
    return any;
  }

  /** A check costs a good part of a fit, so most climbs go without. One that has failed for good could fail the fit. */
  private needsCheck(climb: Climb): bool {
    if (!this.terrain.isScreened || climb.height === -Infinity) return false;
    if (this.isSuspect || (climb.isFine && climb.outcome !== Outcome.converged)) return true;
    return this.terrain.usual.touches(climb.position);
  }

  private check(climb: Climb): void {
    const position = changetype<usize>(climb.position);
    climb.isChecked = true;
    climb.isDegenerate = isDegenerate(this.terrain.index, changetype<usize>(this.window), position);
    if (climb.isDegenerate) this.hasRefused = true;
  }

  /**
   * Checks the best maximum once its forecast is known, if that is unusual. If it is refused the others may be too, so
   * all are reopened, to be checked as they end.
   */
  refusesForecast(): bool {
    const best = this.maxima.at(0);
    const window = this.window;
    if (!this.terrain.isScreened || best.isChecked) return false;
    if (best.outlook[1] > window.leastForecast && best.outlook[1] < window.mostForecast) return false;
    this.check(best);
    if (!best.isDegenerate) return false;
    this.isSuspect = true;
    while (this.maxima.length > 0) this.reopenBest();
    return true;
  }

  private nearsAny(climb: Climb, others: List<Climb>): bool {
    for (let at = 0; at < others.length; at++) {
      const other = others.at(at);
      if (other.outcome === Outcome.converged && approaches(climb, other, this.terrain.size)) return true;
    }
    return false;
  }

  private isAmong(climb: Climb, others: List<Climb>, count: i32): bool {
    for (let at = 0; at < count; at++) {
      const other = others.at(at);
      if (other.outcome !== Outcome.merged && coincide(other, climb, this.terrain.size)) return true;
    }
    return false;
  }

  /** Reopens the distinct results of a device, so that the CPU can finish them. */
  reopenDistinct(): void {
    const climbs = this.climbs;
    sortByHeight(climbs);
    if (this.hasRefused) this.recountHeights();
    for (let at = 0; at < climbs.length; at++) {
      const climb = climbs.at(at);
      if (climb.outcome === Outcome.merged || climb.height === -Infinity) continue;
      const isFarBehind = climb.height < this.highest - KEPT_WITHIN;
      if (isFarBehind || this.isAmong(climb, climbs, at) || this.nearsAny(climb, this.maxima))
        climb.outcome = Outcome.merged;
    }
    for (let at = 0; at < climbs.length; at++) if (climbs.at(at).outcome !== Outcome.merged) climbs.at(at).reopen();
    this.forgetHeights();
  }

  /** Reopens each climb that single precision could not finish, unless it is far behind a maximum. */
  reopenUnfinished(): void {
    let top = this.maxima.length > 0 ? this.maxima.at(0).height : -Infinity;
    for (let at = 0; at < this.climbs.length; at++) {
      const climb = this.climbs.at(at);
      if (climb.outcome === Outcome.converged && !climb.isDegenerate) top = max(top, climb.height);
    }
    for (let at = 0; at < this.climbs.length; at++) {
      const climb = this.climbs.at(at);
      if (climb.outcome > Outcome.merged && claimOf(climb) >= top - KEPT_WITHIN) climb.reopen();
    }
    this.highest = top;
  }

  /** Takes the best maximum off the list, to be climbed again. */
  reopenBest(): void {
    const maxima = this.maxima;
    const best = maxima.at(0);
    for (let at = 1; at < maxima.length; at++) maxima.put(at - 1, maxima.at(at));
    maxima.length--;
    best.source = Source.fresh;
    best.reopen();
    this.enlist(best);
    this.forgetHeights();
  }

  private forgetHeights(): void {
    this.highest = this.maxima.length > 0 ? this.maxima.at(0).height : -Infinity;
  }

  /** Takes the degenerate climbs, and any that merged with them, out of the height that the others are held to. */
  private recountHeights(): void {
    this.forgetHeights();
    for (let at = 0; at < this.climbs.length; at++) {
      const climb = this.climbs.at(at);
      if (!climb.isDegenerate && climb.outcome !== Outcome.merged) this.highest = max(this.highest, climb.height);
    }
  }

  private fileDegenerate(climb: Climb): void {
    const known = this.degenerate;
    const isHigher = !known || climb.height > known.height;
    if (known) this.terrain.spareClimbs.push(isHigher ? known : climb);
    if (isHigher) this.degenerate = climb;
  }

  /** Files the climbs that have ended. */
  settle(): void {
    const spare = this.terrain.spareClimbs;
    const maxima = this.maxima;
    const best = maxima.length > 0 ? maxima.at(0).height : NaN;
    for (let at = 0; at < this.climbs.length; at++) {
      const climb = this.climbs.at(at);
      const unfinished = this.unfinished;
      if (climb.isDegenerate) this.fileDegenerate(climb);
      else if (climb.outcome === Outcome.converged) {
        const gap = abs(climb.height - best);
        if (climb.source === Source.nudged && gap > 0.006 && gap < 0.3) this.ripples++;
        maxima.push(climb);
      } else if (climb.outcome === Outcome.merged || (unfinished && claimOf(unfinished) >= claimOf(climb))) {
        spare.push(climb);
      } else {
        if (unfinished) spare.push(unfinished);
        this.unfinished = climb;
      }
    }
    this.climbs.length = 0;
    sortByHeight(maxima);
    let kept = 0;
    for (let at = 0; at < maxima.length; at++) {
      const climb = maxima.at(at);
      if (kept === MOST_KEPT || climb.height < maxima.at(0).height - KEPT_WITHIN || this.isAmong(climb, maxima, kept))
        spare.push(climb);
      else maxima.put(kept++, climb);
    }
    maxima.length = kept;
  }

  /** What it is reported as. */
  get verdict(): Outcome {
    const best = this.best;
    const unfinished = this.unfinished;
    const degenerate = this.degenerate;
    if (!best && degenerate && !(unfinished && claimOf(unfinished) > degenerate.height)) return Outcome.degenerate;
    if (unfinished && (!best || claimOf(unfinished) > best.height + BEATEN_BY)) return unfinished.outcome;
    if (!best) return Outcome.stalled;
    return this.terrain.region.touches(best.position) ? Outcome.boundary : Outcome.converged;
  }
}
