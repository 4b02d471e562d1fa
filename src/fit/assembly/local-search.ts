// One search for a local maximum: BFGS under linear constraints. A local search only says which point it wants next,
// so that a back end can evaluate thousands of them together.
import { Point } from '../../backends/assembly/point';
import { copyInto, padded, Vector, zeros } from '../../backends/assembly/vectors';
import { Window } from '../../backends/assembly/window';
import { addScaled, dot } from './algebra';
import { Candidate } from './candidate';
import { updateInverse } from './curvature';
import { Precision } from './precision';
import { Outcome } from './shared';

export enum StartKind {
  fresh,
  /** A maximum of an earlier window. */
  inherited,
  /** A point just off a maximum of this window. */
  perturbed,
}

// Steps.
/** Armijo's rule, at its customary value: a step is accepted if it gains this share of what the gradient predicts. */
const SUFFICIENT_GAIN: f64 = 1e-4;
/**
 * No parameter moves by more than this share of one plus its size: far from a maximum, the curvature is a poor guide.
 */
const LONGEST_STEP: f64 = 0.5;
/** The customary safeguard in backtracking, since a parabola through a very bad point would leave almost no step. */
const LEAST_SHORTENING: f64 = 0.1;
/** Backtracking ends at a step that would gain this share of the tolerance, which could not matter. */
const NEGLIGIBLE_GAIN: f64 = 0.1;

// Curvature.
/** Powell's damping, at his value: one step cuts the curvature along it to no less than this share. */
const LEAST_CURVATURE_KEPT: f64 = 0.2;
/**
 * The fall in slope over a rejected step, as a multiple of its shortfall, is 2 on a parabola, at least 1 past a kink,
 * and p where the surface falls as a power p. Within a factor of two of the parabola, the step tells the curvature.
 */
const LEAST_BEND: f64 = 0.5;
const MOST_BEND: f64 = 4;
/**
 * On a parabola, a shortfall of this many times the predicted gain is an overshoot of fortyfold: too far to learn from.
 */
const MOST_SHORTFALL: f64 = 20;
/** A new plan need not be a shorter step, so after so many in a row backtracking takes over, which is sure to end. */
const MOST_REPLANS = 4;
/** Each rejected step leaves the curvature overstated. After more than this many, it is not passed on. */
const MOST_GUIDE_REJECTIONS = 1;

// Restarts, with fresh curvature.
/** Gains below this do not justify one: they move an estimate by under a twentieth of a standard error. */
const WORTH_A_RESTART: f64 = 1e-3;
/** Nor do gains below so many tolerances, since the end of each try is uncertain by about one. */
const TOLERANCES_WORTH_A_RESTART: f64 = 10;
/**
 * After more evaluations than this, and than half the parameters, the curvature may be stale enough to hide a slope.
 */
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

  startKind: StartKind = StartKind.fresh;
  /**
   * The fewest extra starts with which it is begun. Nothing of a higher tier bears on it. So a search with more starts
   * repeats every step of one with fewer, and cannot end lower.
   */
  tier: i32 = 0;
  /** If it is inherited: the earlier window's maximum, in this one's scale. */
  readonly origin: Vector;
  outcome: Outcome = Outcome.running;
  readonly inverse: Vector;
  /** Whether `inverse` is to be estimated afresh at `parameters`. */
  needsCurvature: bool = true;
  /** Whether it is yet to be offered to the neighbouring models. */
  unshared: bool = true;
  /** Whether the host has been asked for conditional starts from it. */
  isConditioned: bool = false;
  /** Whether it ended in double precision. */
  inDoubles: bool = false;
  /** Whether its log-likelihood and one-step forecast have been found in double precision. */
  isConfirmed: bool = false;
  /** Whether it ended at a wider tolerance, for being behind another local search. */
  isCoarse: bool = false;
  /** Whether the host has checked where it ended, and whether it refused that point. */
  isChecked: bool = false;
  isDegenerate: bool = false;

  /** Since it began, or was reopened. */
  evaluations: i32 = 0;

  /** Whether each constraint bound the last step. */
  private readonly binding: StaticArray<bool>;
  /** What the next step is expected to gain. */
  private plannedGain: f64 = Infinity;
  private rejections: i32 = 0;
  private readonly step: Vector;
  /** Of the gradient, over the whole step. */
  private readonly expectedFall: Vector;
  private stepLength: f64 = 1;
  private rejectedInARow: i32 = 0;
  private loglikAtRestart: f64 = -Infinity;
  private sinceRestart: i32 = 0;

  /** Any candidate of the same size may use it later, so it has room for the most constraints and forecasts of any. */
  constructor(
    public candidate: Candidate,
    window: Window,
    constraintCount: i32,
    forecastCount: i32,
  ) {
    super(window, candidate.places, forecastCount);
    const size = candidate.size;
    this.origin = zeros(size);
    this.position = zeros(size);
    this.bestGradient = zeros(size);
    this.step = zeros(size);
    this.expectedFall = zeros(size);
    this.binding = new StaticArray<bool>(constraintCount);
    this.inverse = zeros(size * padded(size));
  }

  get hasFailed(): bool {
    return this.outcome !== Outcome.running && this.outcome !== Outcome.converged && this.outcome !== Outcome.merged;
  }

  /** The log-likelihood that some maximum must reach, if it has failed. A chaotic one shows nothing. */
  get lowerBound(): f64 {
    return this.outcome === Outcome.chaotic ? -f64.MAX_VALUE : this.bestLoglik;
  }

  /** Forgets any earlier use. @param guide a local search that ended nearby, whose curvature is a good guess */
  startAt(start: Vector, guide: LocalSearch | null): void {
    const feasibleSet = this.candidate.feasibleSet;
    copyInto(this.parameters, start, feasibleSet.size);
    this.makeFeasible();
    this.bestLoglik = this.loglikAtRestart = -Infinity;
    this.startingLoglik = NaN;
    this.rejections = this.evaluations = this.rejectedInARow = this.sinceRestart = 0;
    this.unshared = true;
    this.isConditioned = this.inDoubles = this.isConfirmed = this.isChecked = this.isDegenerate = false;
    for (let row = 0; row < feasibleSet.count; row++) this.binding[row] = guide !== null && guide.binding[row];
    this.needsCurvature = guide === null || guide.rejections > MOST_GUIDE_REJECTIONS;
    if (guide && !this.needsCurvature)
      copyInto(this.inverse, guide.inverse, feasibleSet.size * padded(feasibleSet.size));
  }

  /** Goes on from the best point, evaluating it again first. */
  reopen(): void {
    if (this.bestLoglik > -Infinity) copyInto(this.parameters, this.position, this.candidate.size);
    if (this.outcome !== Outcome.converged && this.outcome !== Outcome.outOfSteps) {
      this.needsCurvature = true;
      this.loglikAtRestart = -Infinity;
    }
    this.bestLoglik = -Infinity;
    this.plannedGain = Infinity;
    this.makeFeasible();
    this.evaluations = 0;
    this.isConfirmed = this.isChecked = this.isDegenerate = false;
  }

  /** The same, for one that has converged. Its curvature has just been good enough to say so, and is not stale. */
  reopenToConfirm(): void {
    this.reopen();
    this.sinceRestart = 0;
  }

  private makeFeasible(): void {
    this.outcome = this.candidate.feasibleSet.restore(this.parameters) ? Outcome.running : Outcome.undefinedStart;
  }

  /** Takes in the evaluation of `parameters`, and either sets them to the next point or ends the local search. */
  advance(tolerance: f64, precision: Precision): void {
    this.isCoarse = tolerance > precision.tolerance;
    this.judgeStep(tolerance, precision);
    if (this.outcome === Outcome.running && this.evaluations >= precision.evaluations) {
      this.outcome = Outcome.outOfSteps;
      // Cut off as it restarts, it keeps the log-likelihood that it had reached.
      if (this.bestLoglik === -Infinity) this.bestLoglik = this.loglikAtRestart;
    }
    if ((this.outcome === Outcome.stalled || this.outcome === Outcome.outOfSteps) && this.isChaotic())
      this.outcome = Outcome.chaotic;
  }

  private isChaotic(): bool {
    if (!this.candidate.mayBeChaotic) return false;
    for (let index = 0; index < this.candidate.size; index++)
      if (abs(this.bestGradient[index] * this.position[index]) > CHAOTIC_GRADIENT * this.window.length) return true;
    return false;
  }

  private judgeStep(tolerance: f64, precision: Precision): void {
    const size = this.candidate.size;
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
    if (!defined) this.shorten(LEAST_SHORTENING, expected, tolerance);
    else if (gain >= SUFFICIENT_GAIN * expected - precision.dailyNoise * this.window.length) {
      this.updateCurvature();
      this.accept(tolerance);
    } else {
      this.rejections++;
      const shortfall = expected - gain;
      const bend = expected - this.stepLength * dot(this.gradient, this.step, size);
      const tellsCurvature =
        bend > LEAST_BEND * shortfall && bend < MOST_BEND * shortfall && shortfall < MOST_SHORTFALL * expected;
      if (tellsCurvature && this.rejectedInARow++ < MOST_REPLANS) {
        this.updateCurvature();
        this.plan(tolerance);
      } else {
        const topOfParabola = (0.5 * expected) / shortfall;
        this.shorten(max(LEAST_SHORTENING, topOfParabola), expected, tolerance);
      }
    }
  }

  private accept(tolerance: f64): void {
    copyInto(this.position, this.parameters, this.candidate.size);
    copyInto(this.bestGradient, this.gradient, this.candidate.size);
    this.bestLoglik = this.loglik;
    this.rejectedInARow = 0;
    this.plan(tolerance);
  }

  /** Updates the curvature from the step just tried, with Powell's damping where the surface is not concave. */
  private updateCurvature(): void {
    const size = this.candidate.size;
    const taken = this.candidate.stepTaken;
    const fall = this.candidate.gradientFall;
    addScaled(taken, this.step, this.stepLength - 1, this.step, size);
    addScaled(fall, this.bestGradient, -1, this.gradient, size);
    const assumed = this.stepLength * dot(taken, this.expectedFall, size);
    const found = dot(taken, fall, size);
    if (!(assumed > 0)) return;
    if (found < LEAST_CURVATURE_KEPT * assumed) {
      const share = ((1 - LEAST_CURVATURE_KEPT) * assumed) / (assumed - found);
      for (let index = 0; index < size; index++)
        fall[index] = share * fall[index] + (1 - share) * this.stepLength * this.expectedFall[index];
    }
    updateInverse(this.inverse, taken, fall, this.candidate.scratch, size);
  }

  private plan(tolerance: f64): void {
    const size = this.candidate.size;
    const step = this.step;
    this.candidate.feasibleSet.bestStep(
      this.position,
      this.bestGradient,
      this.inverse,
      this.binding,
      step,
      this.expectedFall,
    );
    this.plannedGain = dot(this.bestGradient, step, size) - 0.5 * dot(step, this.expectedFall, size);
    if (!(this.plannedGain > -tolerance)) this.restartOr(Outcome.stalled, tolerance);
    else if (this.plannedGain >= tolerance) {
      let stepLength: f64 = 1;
      for (let index = 0; index < size; index++) {
        const reach = LONGEST_STEP * (1 + abs(this.position[index]));
        if (stepLength * abs(step[index]) > reach) stepLength = reach / abs(step[index]);
      }
      this.moveTo(stepLength);
    } else if (this.sinceRestart > max(STALE_AFTER, size / 2)) this.restartOr(Outcome.converged, tolerance);
    else this.outcome = Outcome.converged;
  }

  private shorten(factor: f64, expected: f64, tolerance: f64): void {
    // Where no step gains anything on a surface with kinks, that is what a maximum looks like.
    const isMaximum = !this.candidate.smooth || this.plannedGain < WORTH_A_RESTART;
    if (factor * expected > NEGLIGIBLE_GAIN * tolerance) this.moveTo(factor * this.stepLength);
    else this.restartOr(isMaximum ? Outcome.converged : Outcome.stalled, tolerance);
  }

  /** Tries again with fresh curvature, unless the last such try gained nothing. */
  private restartOr(outcome: Outcome, tolerance: f64): void {
    // Written as a difference: added to the log-likelihood of an implausible start, the margin would be rounded away.
    if (this.bestLoglik - this.loglikAtRestart < max(TOLERANCES_WORTH_A_RESTART * tolerance, WORTH_A_RESTART)) {
      this.outcome = outcome;
      return;
    }
    this.loglikAtRestart = this.bestLoglik;
    this.sinceRestart = 0;
    this.rejections = 0;
    this.needsCurvature = true;
    copyInto(this.parameters, this.position, this.candidate.size);
    this.bestLoglik = -Infinity;
  }

  private moveTo(stepLength: f64): void {
    const size = this.candidate.size;
    this.stepLength = stepLength;
    addScaled(this.parameters, this.position, stepLength, this.step, size);
    if (!this.candidate.feasibleSet.restore(this.parameters)) copyInto(this.parameters, this.position, size);
  }
}
