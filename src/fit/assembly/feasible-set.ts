// The parameters that a model's linear constraints allow, and the best step that stays among them.
import { mailbox } from './memory';
import {
  addScaled,
  clear,
  copyInto,
  factorize,
  multiplyInto,
  packed,
  padded,
  rowOf,
  solveFactorized,
  Vector,
  zeros,
} from './vectors';

/** A constraint on a sum is kept with this much to spare, so that it holds however the sum is rounded. */
const MARGIN = 1e-13;
const TOUCHING = 1e-9;

export class FeasibleSet {
  readonly size: i32 = mailbox.integer();
  /** Constraint `row` has the terms from `firstTerm[row]` up to `firstTerm[row + 1]`. */
  private readonly firstTerm: StaticArray<i32> = mailbox.integerList();
  private readonly indices: StaticArray<i32> = mailbox.integerList();
  private readonly weights: Vector = mailbox.numberList();
  private readonly offsets: Vector = mailbox.numberList();
  readonly count: i32 = this.offsets.length;
  // Working space for `bestStep`.
  private readonly held: StaticArray<i32> = new StaticArray<i32>(this.count);
  private readonly free: Vector = zeros(this.size);
  private readonly responses: Vector = zeros(this.count * padded(this.size));
  private readonly slacks: Vector = zeros(this.count);
  private readonly multipliers: Vector = zeros(this.count);
  private readonly solution: Vector = zeros(this.count);
  private readonly system: Vector = zeros(packed(this.count, 0));

  private along(row: i32, vector: Vector): f64 {
    let total: f64 = 0;
    for (let term = this.firstTerm[row], stop = this.firstTerm[row + 1]; term < stop; term++)
      total += this.weights[term] * vector[this.indices[term]];
    return total;
  }

  private moveAlong(row: i32, distance: f64, vector: Vector): void {
    for (let term = this.firstTerm[row], stop = this.firstTerm[row + 1]; term < stop; term++)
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
    for (let sweep = 0; sweep < 500; sweep++) {
      let inside = true;
      for (let row = 0; row < this.count; row++) {
        const slack = this.offsets[row] + this.along(row, point);
        if (!(slack < 1e-14)) continue;
        const first = this.firstTerm[row];
        const stop = this.firstTerm[row + 1];
        if (slack < 0) inside = false;
        // Rounding dust above a bound goes too, so that a coefficient held at zero is exactly zero.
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
   * and Hanson's active-set method on the dual. Fills in `step`, and `force = B·step`.
   * @param binding for each constraint, whether it is likely to bind. It is overwritten with whether it does.
   */
  bestStep(
    point: Vector,
    gradient: Vector,
    inverse: Vector,
    binding: StaticArray<bool>,
    step: Vector,
    force: Vector,
  ): void {
    const count = this.count;
    const size = this.size;
    multiplyInto(this.free, inverse, gradient, size);
    let heldCount = 0;
    for (let row = 0; row < count; row++) {
      this.slacks[row] = this.offsets[row] + this.along(row, point);
      if (binding[row]) this.hold(row, heldCount++, inverse);
    }
    for (let round = 0; round <= 3 * count; round++) {
      heldCount = this.balance(heldCount);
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
    copyInto(force, gradient, size);
    for (let at = 0; at < heldCount; at++) this.moveAlong(this.held[at], this.multipliers[at], force);
  }

  /** Adds a constraint to those held, with the way that the step responds to a push along it. */
  private hold(row: i32, at: i32, inverse: Vector): void {
    const size = this.size;
    const response = rowOf(this.responses, row, size);
    clear(response, size);
    for (let term = this.firstTerm[row]; term < this.firstTerm[row + 1]; term++)
      addScaled(response, response, this.weights[term], rowOf(inverse, this.indices[term], size), size);
    this.held[at] = row;
    this.multipliers[at] = 0;
  }

  /** Finds the multipliers that put the step on every held constraint, letting go of any that would have to pull. */
  private balance(initialCount: i32): i32 {
    const held = this.held;
    const multipliers = this.multipliers;
    const solution = this.solution;
    for (let count = initialCount; count > 0; count--) {
      for (let at = 0; at < count; at++) {
        solution[at] = -this.slacks[held[at]] - this.along(held[at], this.free);
        for (let other = 0; other <= at; other++)
          this.system[packed(at, other)] = this.along(held[at], rowOf(this.responses, held[other], this.size));
      }
      factorize(this.system, count, 1e-13);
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
