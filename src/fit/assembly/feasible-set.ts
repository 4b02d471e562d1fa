// The parameters that a model's linear constraints allow, and the best step that stays among them.
import { Fields } from '../../backends/assembly/message';
import { clear, copyInto, packed, padded, rowOf, Vector, zeros } from '../../backends/assembly/vectors';
import { addScaled, factorize, multiplyInto, solveFactorized } from './algebra';
import { FeasibleSetField } from './shared';

// Parameters are near one or smaller, so a sum of a few is rounded by about 1e-15.
/** A slack below this is rounding error. */
const ROUNDING: f64 = 1e-14;
/** A constraint on a sum is kept with this much to spare, so that it holds however the sum is rounded. */
const MARGIN: f64 = 1e-13;
/** A point with less slack is on the constraint. It is far above the margin, and below the floor of an intercept. */
const TOUCHING: f64 = 1e-9;
/**
 * Held constraints may repeat each other. A pivot is kept at this share of its diagonal, which is above its rounding.
 */
const LEAST_PIVOT: f64 = 1e-13;

/** Projections in turn converge only linearly at a corner, and never where constraints contradict each other. */
const MOST_PROJECTIONS = 500;
/** Rounding can make an active-set method cycle. Lawson and Hanson stop theirs at this many rounds a constraint. */
const ROUNDS_PER_CONSTRAINT = 3;

export class FeasibleSet {
  /** The numbers of parameters and of constraints. */
  readonly size: i32;
  readonly count: i32;
  /** Constraint `row` has the terms from `firstTerms[row]` up to `firstTerms[row + 1]`. */
  private readonly firstTerms: StaticArray<i32>;
  private readonly indices: StaticArray<i32>;
  private readonly weights: Vector;
  private readonly offsets: Vector;
  // Working space for `bestStep`.
  private readonly held: StaticArray<i32>;
  private readonly free: Vector;
  private readonly responses: Vector;
  private readonly slacks: Vector;
  private readonly multipliers: Vector;
  private readonly solution: Vector;
  private readonly system: Vector;

  constructor(fields: Fields) {
    const size = fields.integer(FeasibleSetField.size);
    const offsets = fields.numbers(FeasibleSetField.offsets);
    const count = offsets.length;
    this.size = size;
    this.count = count;
    this.firstTerms = fields.integers(FeasibleSetField.firstTerms);
    this.indices = fields.integers(FeasibleSetField.indices);
    this.weights = fields.numbers(FeasibleSetField.weights);
    this.offsets = offsets;
    this.held = new StaticArray<i32>(count);
    this.free = zeros(size);
    this.responses = zeros(count * padded(size));
    this.slacks = zeros(count);
    this.multipliers = zeros(count);
    this.solution = zeros(count);
    this.system = zeros(packed(count, 0));
  }

  private along(row: i32, vector: Vector): f64 {
    let total: f64 = 0;
    for (let term = this.firstTerms[row], stop = this.firstTerms[row + 1]; term < stop; term++)
      total += this.weights[term] * vector[this.indices[term]];
    return total;
  }

  private moveAlong(row: i32, distance: f64, vector: Vector): void {
    for (let term = this.firstTerms[row], stop = this.firstTerms[row + 1]; term < stop; term++)
      vector[this.indices[term]] += distance * this.weights[term];
  }

  /** Whether the point is on the edge of the feasible set. */
  touches(point: Vector): bool {
    for (let row = 0; row < this.count; row++) if (this.offsets[row] + this.along(row, point) < TOUCHING) return true;
    return false;
  }

  /** Moves a point into the feasible set by projecting it on each constraint that it breaks. False if that fails. */
  restore(point: Vector): bool {
    const weights = this.weights;
    for (let round = 0; round < MOST_PROJECTIONS; round++) {
      let inside = true;
      for (let row = 0; row < this.count; row++) {
        const slack = this.offsets[row] + this.along(row, point);
        if (!(slack < ROUNDING)) continue;
        const first = this.firstTerms[row];
        const stop = this.firstTerms[row + 1];
        if (slack < 0) inside = false;
        // Rounding error above a bound goes too, so that a coefficient held at zero is exactly zero.
        if (stop === first + 1) point[this.indices[first]] = 0 - this.offsets[row] / weights[first];
        else if (slack < 0) {
          let norm: f64 = 0;
          for (let term = first; term < stop; term++) norm += weights[term] * weights[term];
          this.moveAlong(row, (MARGIN - slack) / norm, point);
        }
      }
      if (inside) return true;
    }
    return false;
  }

  /**
   * Maximizes `gradient·step − ½·step·B·step` within the feasible set, where `inverse` is the inverse of B, by Lawson
   * and Hanson's active-set method on the dual. Fills in `step`, and the fall that is expected of the gradient
   * over it, `B·step`.
   * @param binding for each constraint, whether it is likely to bind. It is overwritten with whether it does.
   */
  bestStep(
    point: Vector,
    gradient: Vector,
    inverse: Vector,
    binding: StaticArray<bool>,
    step: Vector,
    expectedFall: Vector,
  ): void {
    const count = this.count;
    const size = this.size;
    multiplyInto(this.free, inverse, gradient, size);
    let heldCount = 0;
    for (let row = 0; row < count; row++) {
      this.slacks[row] = this.offsets[row] + this.along(row, point);
      if (binding[row]) this.hold(row, heldCount++, inverse);
    }
    for (let round = 0; round <= ROUNDS_PER_CONSTRAINT * count; round++) {
      heldCount = this.solveMultipliers(heldCount);
      copyInto(step, this.free, size);
      for (let row = 0; row < count; row++) binding[row] = false;
      for (let at = 0; at < heldCount; at++) {
        addScaled(step, step, this.multipliers[at], rowOf(this.responses, this.held[at], size), size);
        binding[this.held[at]] = true;
      }
      let worst = -1;
      let lowest = -MARGIN;
      for (let row = 0; row < count; row++) {
        if (binding[row]) continue;
        const slack = this.slacks[row] + this.along(row, step);
        if (slack < lowest) {
          lowest = slack;
          worst = row;
        }
      }
      if (worst < 0) break;
      this.hold(worst, heldCount++, inverse);
    }
    copyInto(expectedFall, gradient, size);
    for (let at = 0; at < heldCount; at++) this.moveAlong(this.held[at], this.multipliers[at], expectedFall);
  }

  /** Adds a constraint to those held, with the change in the step for a unit of its multiplier. */
  private hold(row: i32, at: i32, inverse: Vector): void {
    const size = this.size;
    const response = rowOf(this.responses, row, size);
    clear(response, size);
    for (let term = this.firstTerms[row]; term < this.firstTerms[row + 1]; term++)
      addScaled(response, response, this.weights[term], rowOf(inverse, this.indices[term], size), size);
    this.held[at] = row;
    this.multipliers[at] = 0;
  }

  /**
   * Finds the multipliers that put the step on every held constraint, releasing any whose multiplier would be negative.
   */
  private solveMultipliers(initialCount: i32): i32 {
    const held = this.held;
    const multipliers = this.multipliers;
    const solution = this.solution;
    for (let count = initialCount; count > 0; count--) {
      for (let at = 0; at < count; at++) {
        solution[at] = -this.slacks[held[at]] - this.along(held[at], this.free);
        for (let other = 0; other <= at; other++)
          this.system[packed(at, other)] = this.along(held[at], rowOf(this.responses, held[other], this.size));
      }
      factorize(this.system, count, LEAST_PIVOT);
      solveFactorized(this.system, count, solution);
      let released = -1;
      let share: f64 = 1;
      for (let at = 0; at < count; at++) {
        if (solution[at] >= 0) continue;
        const reach = multipliers[at] / (multipliers[at] - solution[at]);
        if (reach < share) {
          share = reach;
          released = at;
        }
      }
      for (let at = 0; at < count; at++) multipliers[at] += share * (solution[at] - multipliers[at]);
      if (released < 0) return count;
      held[released] = held[count - 1];
      multipliers[released] = multipliers[count - 1];
    }
    return 0;
  }
}
