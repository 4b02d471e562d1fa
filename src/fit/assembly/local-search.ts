// One search for a local maximum: BFGS under linear constraints. A local search only says which point it wants next,
// so that a back end can evaluate thousands of local searches together.
import { Outcome } from './codes';
import { updateInverse } from './curvature';
import { Point } from './lanes';
import { Precision, SearchState } from './search-state';
import { addScaled, copyInto, dot, padded, Vector, zeros } from './vectors';
import { Window } from './window';

export enum StartKind {
  fresh,
  /** A maximum of an earlier window. */
  inherited,
  /** A point just off a maximum of this window. */
  perturbed,
}

/** Gains below this do not justify another try with fresh curvature. */
const WORTH_A_RESTART = 1e-3;
/** After more evaluations than this, the curvature may be stale enough to hide a slope. */
const STALE_AFTER = 8;
/** A filter that forgets its start keeps a day's slope by the logarithm of any parameter far below this. */
const CHAOTIC_GRADIENT: f64 = 100;

/** As a `Point`, it is what is to be evaluated next. */
export class LocalSearch extends Point {
  // The best point so far.
  readonly position: Vector;
  readonly bestGradient: Vector;
  bestLoglik: f64 = -Infinity;
  startingLoglik: f64 = NaN;

  source: StartKind = StartKind.fresh;
  /** If it is inherited: the earlier window's maximum, in this one's scale. */
  readonly origin: Vector;
  outcome: Outcome = Outcome.running;
  readonly inverse: Vector;
  /** Whether `inverse` is to be estimated afresh at `parameters`. */
  needsCurvature: bool = true;
  /** Whether it is yet to be offered to the neighbouring models. */
  unshared: bool = true;
  /**
   * Whether it ended in double precision, and whether its log-likelihood and one-step forecast have been found there.
   */
  isFine: bool = false;
  isConfirmed: bool = false;
  /** Whether it ended at a wider tolerance, for being behind another local search. */
  isCoarse: bool = false;
  /** Whether the host has checked where it ended, and whether it refused that point. */
  isChecked: bool = false;
  isDegenerate: bool = false;

  /** Whether each constraint bound the last step. */
  private readonly binding: StaticArray<bool>;
  /** What the next step is expected to gain. */
  private promise: f64 = Infinity;
  private rejections: i32 = 0;
  private evaluations: i32 = 0;
  private readonly step: Vector;
  private readonly force: Vector;
  private stepLength: f64 = 1;
  private rejectedInARow: i32 = 0;
  private loglikAtRestart: f64 = -Infinity;
  private sinceRestart: i32 = 0;

  constructor(
    private readonly state: SearchState,
    window: Window,
  ) {
    super(window, state.size, state.forecastCount);
    const size = state.size;
    this.origin = zeros(size);
    this.position = zeros(size);
    this.bestGradient = zeros(size);
    this.step = zeros(size);
    this.force = zeros(size);
    this.binding = new StaticArray<bool>(state.feasibleSet.count);
    this.inverse = zeros(size * padded(size));
  }

  /** Forgets any earlier use. @param guide a local search that ended nearby, whose curvature is a good guess */
  startAt(start: Vector, guide: LocalSearch | null): void {
    const feasibleSet = this.state.feasibleSet;
    copyInto(this.parameters, start, feasibleSet.size);
    this.makeFeasible();
    this.bestLoglik = this.loglikAtRestart = -Infinity;
    this.startingLoglik = NaN;
    this.rejections = this.evaluations = this.rejectedInARow = this.sinceRestart = 0;
    this.unshared = true;
    this.isFine = this.isConfirmed = this.isChecked = this.isDegenerate = false;
    for (let row = 0; row < feasibleSet.count; row++) this.binding[row] = guide !== null && guide.binding[row];
    // Each rejected step leaves the curvature overstated, so a rough local search's is not passed on.
    this.needsCurvature = guide === null || guide.rejections > 1;
    if (guide && !this.needsCurvature)
      copyInto(this.inverse, guide.inverse, feasibleSet.size * padded(feasibleSet.size));
  }

  /** Goes on from the best point, evaluating it again first. */
  reopen(): void {
    if (this.bestLoglik > -Infinity) copyInto(this.parameters, this.position, this.state.size);
    if (this.outcome !== Outcome.converged && this.outcome !== Outcome.outOfSteps) {
      this.needsCurvature = true;
      this.loglikAtRestart = -Infinity;
    }
    this.bestLoglik = -Infinity;
    this.promise = Infinity;
    this.makeFeasible();
    this.evaluations = 0;
    this.isConfirmed = this.isChecked = this.isDegenerate = false;
  }

  private makeFeasible(): void {
    this.outcome = this.state.feasibleSet.restore(this.parameters) ? Outcome.running : Outcome.undefinedStart;
  }

  /** Takes in the evaluation of `parameters`, and either sets them to the next point or ends the local search. */
  advance(tolerance: f64, precision: Precision): void {
    this.isCoarse = tolerance > precision.tolerance;
    this.takeIn(tolerance, precision);
    if (this.outcome === Outcome.running && this.evaluations >= precision.evaluations) {
      this.outcome = Outcome.outOfSteps;
      // Cut off as it restarts, it keeps the log-likelihood that it had reached.
      if (this.bestLoglik === -Infinity) this.bestLoglik = this.loglikAtRestart;
    }
    if ((this.outcome === Outcome.stalled || this.outcome === Outcome.outOfSteps) && this.isChaotic())
      this.outcome = Outcome.chaotic;
  }

  private isChaotic(): bool {
    if (!this.state.mayBeChaotic) return false;
    for (let index = 0; index < this.state.size; index++)
      if (abs(this.bestGradient[index] * this.position[index]) > CHAOTIC_GRADIENT * this.window.length) return true;
    return false;
  }

  private takeIn(tolerance: f64, precision: Precision): void {
    const size = this.state.size;
    const defined = isFinite(this.loglik + dot(this.gradient, this.gradient, size));
    this.evaluations++;
    this.sinceRestart++;
    if (this.bestLoglik === -Infinity) {
      if (!defined) this.outcome = Outcome.undefinedStart;
      else {
        if (isNaN(this.startingLoglik)) this.startingLoglik = this.loglik;
        this.accept(tolerance);
      }
      return;
    }
    const expected = this.stepLength * dot(this.bestGradient, this.step, size);
    const gain = this.loglik - this.bestLoglik;
    if (!defined) this.shorten(0.1, expected, tolerance);
    else if (gain >= 1e-4 * expected - precision.dailyNoise * this.window.length) {
      this.learn();
      this.accept(tolerance);
    } else {
      this.rejections++;
      const shortfall = expected - gain;
      const bend = expected - this.stepLength * dot(this.gradient, this.step, size);
      // Past a kink or on a parabola, the rejected point tells the curvature. At a steep wall it would mislead.
      if (bend > 0.5 * shortfall && bend < 4 * shortfall && shortfall < 20 * expected && this.rejectedInARow++ < 4) {
        this.learn();
        this.plan(tolerance);
      } else this.shorten(max(0.1, (0.5 * expected) / shortfall), expected, tolerance);
    }
  }

  private accept(tolerance: f64): void {
    copyInto(this.position, this.parameters, this.state.size);
    copyInto(this.bestGradient, this.gradient, this.state.size);
    this.bestLoglik = this.loglik;
    this.rejectedInARow = 0;
    this.plan(tolerance);
  }

  /** Updates the curvature from the step just tried, with Powell's damping where the surface is not concave. */
  private learn(): void {
    const size = this.state.size;
    const taken = this.state.taken;
    const fall = this.state.fall;
    addScaled(taken, this.step, this.stepLength - 1, this.step, size);
    addScaled(fall, this.bestGradient, -1, this.gradient, size);
    const assumed = this.stepLength * dot(taken, this.force, size);
    const found = dot(taken, fall, size);
    if (!(assumed > 0)) return;
    if (found < 0.2 * assumed) {
      const share = (0.8 * assumed) / (assumed - found);
      for (let index = 0; index < size; index++)
        fall[index] = share * fall[index] + (1 - share) * this.stepLength * this.force[index];
    }
    updateInverse(this.inverse, taken, fall, this.state.scratch, size);
  }

  private plan(tolerance: f64): void {
    const size = this.state.size;
    const step = this.step;
    this.state.feasibleSet.bestStep(this.position, this.bestGradient, this.inverse, this.binding, step, this.force);
    this.promise = dot(this.bestGradient, step, size) - 0.5 * dot(step, this.force, size);
    if (!(this.promise > -tolerance)) this.restartOr(Outcome.stalled, tolerance);
    else if (this.promise >= tolerance) {
      // No parameter moves by more than half of one and its own size.
      let stepLength: f64 = 1;
      for (let index = 0; index < size; index++) {
        const reach = 0.5 * (1 + abs(this.position[index]));
        if (stepLength * abs(step[index]) > reach) stepLength = reach / abs(step[index]);
      }
      this.moveTo(stepLength);
    } else if (this.sinceRestart > max(STALE_AFTER, size / 2)) this.restartOr(Outcome.converged, tolerance);
    else this.outcome = Outcome.converged;
  }

  private shorten(factor: f64, expected: f64, tolerance: f64): void {
    // Where no step gains anything on a surface with kinks, that is what a maximum looks like.
    const isMaximum = !this.state.smooth || this.promise < WORTH_A_RESTART;
    if (factor * expected > 0.1 * tolerance) this.moveTo(factor * this.stepLength);
    else this.restartOr(isMaximum ? Outcome.converged : Outcome.stalled, tolerance);
  }

  /** Tries again with fresh curvature, unless the last such try gained nothing. */
  private restartOr(outcome: Outcome, tolerance: f64): void {
    // Written as a difference: added to the log-likelihood of an implausible start, the margin would be rounded away.
    if (this.bestLoglik - this.loglikAtRestart < max(10 * tolerance, WORTH_A_RESTART)) {
      this.outcome = outcome;
      return;
    }
    this.loglikAtRestart = this.bestLoglik;
    this.sinceRestart = 0;
    this.rejections = 0;
    this.needsCurvature = true;
    copyInto(this.parameters, this.position, this.state.size);
    this.bestLoglik = -Infinity;
  }

  private moveTo(stepLength: f64): void {
    const size = this.state.size;
    this.stepLength = stepLength;
    addScaled(this.parameters, this.position, stepLength, this.step, size);
    if (!this.state.feasibleSet.restore(this.parameters)) copyInto(this.parameters, this.position, size);
  }
}
