// One search for a local maximum: BFGS under linear constraints. A climb only says which point it wants next,
// so that a back end can evaluate thousands of climbs together.
import type { Model } from '../../kernels/model.js';
import type { Evaluation, Window } from '../backends/backend.js';
import { updateInverse } from './curvature.js';
import { Region } from './region.js';
import { copyInto, dot, zeros } from './vectors.js';

export type Outcome =
  | 'climbing'
  /** No step is expected to gain more than the tolerance. */
  | 'converged'
  /** It was heading for a maximum that another climb has found. */
  | 'merged'
  | 'undefined start'
  | 'stalled'
  /** It ended where the filter magnifies small changes, so that its height is luck and no sign of a maximum. */
  | 'chaotic'
  | 'out of steps';

/** `inherited` is a maximum of an earlier window, and `nudged` a point just off a maximum of this one. */
export type Source = 'fresh' | 'inherited' | 'nudged';

/** What the climbs of one model share. */
export interface Terrain {
  readonly region: Region;
  readonly smooth: boolean;
  readonly mayBeChaotic?: boolean;
  /** Climbs to use again. Making new ones would have the garbage collector take a tenth of a sweep. */
  readonly spare: Climb[];
  /** Working space, each as long as the parameters. */
  readonly scratch: readonly [number[], number[], number[]];
}

export function terrainOf({ recursion, constraints, smooth, mayBeChaotic }: Model): Terrain {
  const size = recursion.parameters.length;
  return {
    region: new Region(constraints, size),
    smooth,
    mayBeChaotic,
    spare: [],
    scratch: [zeros(size), zeros(size), zeros(size)],
  };
}

/** How finely a back end can tell log-likelihoods apart, and how long it keeps trying. */
export interface Precision {
  readonly tolerance: number;
  /** Rounding error in the log-likelihood, for each day of the window. */
  readonly dailyNoise: number;
  readonly evaluations: number;
}

/** Gains below this do not justify another try with fresh curvature. */
const WORTH_A_RESTART = 1e-3;
/** After more evaluations than this, the curvature may be stale enough to hide a slope. */
const STALE_AFTER = 8;
/** A filter that forgets its start keeps a day's slope by the logarithm of any parameter far below this. */
const CHAOTIC_SLOPE = 100;

export class Climb implements Evaluation {
  // The point to evaluate next, and its results.
  readonly parameters: number[];
  readonly gradient: number[];
  loglik = NaN;
  // The best point so far.
  readonly position: number[];
  readonly slope: number[];
  height = -Infinity;
  startingHeight = NaN;

  outcome: Outcome = 'climbing';
  readonly inverse: number[];
  /** Whether `inverse` is to be estimated afresh at `parameters`. */
  needsCurvature = true;
  /** Whether it is yet to be offered to the neighbouring models. */
  unshared = true;

  /** Whether each constraint bound the last step. */
  private readonly binding: boolean[] = [];
  /** What the next step is expected to gain. */
  private promise = Infinity;
  private rejections = 0;
  private evaluations = 0;
  private readonly step: number[];
  private readonly force: number[];
  private stepLength = 0.5;
  private rejectedInARow = 0;
  private heightAtRestart = -Infinity;
  private sinceRestart = 0;

  constructor(
    private readonly terrain: Terrain,
    public window: Window,
    public source: Source,
  ) {
    const { size } = terrain.region;
    this.parameters = zeros(size);
    this.gradient = zeros(size);
    this.position = zeros(size);
    this.slope = zeros(size);
    this.step = zeros(size);
    this.force = zeros(size);
    this.inverse = zeros(size * size);
  }

  /** Forgets any earlier use. @param guide a climb that ended nearby, whose curvature is a good guess */
  startAt(start: readonly number[], guide?: Climb): void {
    this.outcome = this.terrain.region.restore(copyInto(this.parameters, start)) ? 'climbing' : 'undefined start';
    this.height = this.heightAtRestart = -Infinity;
    this.rejections = this.evaluations = this.rejectedInARow = this.sinceRestart = 0;
    this.unshared = true;
    for (let row = 0; row < this.terrain.region.count; row++) this.binding[row] = guide ? guide.binding[row] : false;
    // Each rejected step leaves the curvature overstated, so a rough climb's is not passed on.
    this.needsCurvature = !guide || guide.rejections > 1;
    if (guide && !this.needsCurvature) copyInto(this.inverse, guide.inverse);
  }

  /** Goes on from the best point, evaluating it again first. */
  reopen(): void {
    if (this.height > -Infinity) copyInto(this.parameters, this.position);
    this.height = -Infinity;
    this.promise = Infinity;
    this.outcome = 'climbing';
    this.evaluations = 0;
  }

  /** Takes in the evaluation of `parameters`, and either sets them to the next point or ends the climb. */
  advance(tolerance: number, precision: Precision): void {
    this.takeIn(tolerance, precision);
    if ((this.outcome === 'stalled' || this.outcome === 'out of steps') && this.isChaotic()) this.outcome = 'chaotic';
  }

  private isChaotic(): boolean {
    const { terrain, slope, position, window } = this;
    if (!terrain.mayBeChaotic) return false;
    return slope.some((rise, index) => Math.abs(rise * position[index]) > CHAOTIC_SLOPE * window.length);
  }

  private takeIn(tolerance: number, precision: Precision): void {
    const defined = Number.isFinite(this.loglik + dot(this.gradient, this.gradient));
    this.evaluations++;
    this.sinceRestart++;
    if (this.height === -Infinity) {
      if (!defined) this.outcome = 'undefined start';
      else {
        if (this.evaluations === 1) this.startingHeight = this.loglik;
        this.accept(tolerance);
      }
      return;
    }
    const expected = this.stepLength * dot(this.slope, this.step);
    const gain = this.loglik - this.height;
    if (!defined) this.shorten(0.1, expected, tolerance);
    else if (gain >= 1e-4 * expected - precision.dailyNoise * this.window.length) {
      this.learn();
      this.accept(tolerance);
    } else {
      this.rejections++;
      const shortfall = expected - gain;
      const bend = expected - this.stepLength * dot(this.gradient, this.step);
      // Past a kink or on a parabola, the rejected point tells the curvature. At a steep wall it would mislead.
      if (bend > 0.5 * shortfall && bend < 4 * shortfall && shortfall < 20 * expected && this.rejectedInARow++ < 4) {
        this.learn();
        this.plan(tolerance);
      } else this.shorten(Math.max(0.1, (0.5 * expected) / shortfall), expected, tolerance);
    }
    if (this.outcome === 'climbing' && this.evaluations >= precision.evaluations) this.outcome = 'out of steps';
  }

  private accept(tolerance: number): void {
    copyInto(this.position, this.parameters);
    copyInto(this.slope, this.gradient);
    this.height = this.loglik;
    this.rejectedInARow = 0;
    this.plan(tolerance);
  }

  /** Updates the curvature from the step just tried, with Powell's damping where the surface is not concave. */
  private learn(): void {
    const { step, force, slope, gradient, stepLength } = this;
    const { scratch } = this.terrain;
    const taken = scratch[0];
    const fall = scratch[1];
    for (let index = 0; index < step.length; index++) {
      taken[index] = stepLength * step[index];
      fall[index] = slope[index] - gradient[index];
    }
    const assumed = stepLength * dot(taken, force);
    const found = dot(taken, fall);
    if (!(assumed > 0)) return;
    if (found < 0.2 * assumed) {
      const share = (0.8 * assumed) / (assumed - found);
      for (let index = 0; index < step.length; index++) {
        fall[index] = share * fall[index] + (1 - share) * stepLength * force[index];
      }
    }
    updateInverse(this.inverse, taken, fall, scratch[2]);
  }

  private plan(tolerance: number): void {
    const { position, slope, step, force } = this;
    this.terrain.region.bestStep(position, slope, this.inverse, this.binding, step, force);
    this.promise = dot(slope, step) - 0.5 * dot(step, force);
    if (!(this.promise > -tolerance)) return this.restartOr('stalled', tolerance);
    if (this.promise < tolerance) {
      if (this.sinceRestart > Math.max(STALE_AFTER, step.length / 2)) return this.restartOr('converged', tolerance);
      this.outcome = 'converged';
      return;
    }
    let longest = 0;
    for (let index = 0; index < step.length; index++) {
      longest = Math.max(longest, Math.abs(step[index]) / (1 + Math.abs(position[index])));
    }
    this.moveTo(Math.min(1, 0.5 / longest));
  }

  private shorten(factor: number, expected: number, tolerance: number): void {
    if (factor * expected > 0.1 * tolerance) return this.moveTo(factor * this.stepLength);
    // No step gains anything. On a surface with kinks, that is what a maximum looks like.
    this.restartOr(!this.terrain.smooth || this.promise < WORTH_A_RESTART ? 'converged' : 'stalled', tolerance);
  }

  /** Tries again with fresh curvature, unless the last such try gained nothing. */
  private restartOr(outcome: Outcome, tolerance: number): void {
    // Written as a difference: added to the height of a wild start, the margin would be rounded away.
    if (this.height - this.heightAtRestart < Math.max(10 * tolerance, WORTH_A_RESTART)) {
      this.outcome = outcome;
      return;
    }
    this.heightAtRestart = this.height;
    this.sinceRestart = 0;
    this.rejections = 0;
    this.needsCurvature = true;
    copyInto(this.parameters, this.position);
    this.height = -Infinity;
  }

  private moveTo(stepLength: number): void {
    const { parameters, position, step } = this;
    this.stepLength = stepLength;
    for (let index = 0; index < step.length; index++) parameters[index] = position[index] + stepLength * step[index];
    if (!this.terrain.region.restore(parameters)) copyInto(parameters, position);
  }
}
