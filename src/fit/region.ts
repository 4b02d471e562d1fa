// The parameters that a model's linear constraints allow, and the best step that stays among them.
import type { Constraint } from '../../kernels/constraints.js';
import { copyInto, factorize, multiplyInto, packed, solveFactorized, zeros } from './vectors.js';

/** A constraint on a sum is kept with this much to spare, so that it holds however the sum is rounded. */
const MARGIN = 1e-13;
const TOUCHING = 1e-9;

export class Region {
  readonly count: number;
  /** Constraint `row` has the terms from `firstTerm[row]` up to `firstTerm[row + 1]`. */
  private readonly firstTerm: Int32Array;
  private readonly indices: Int32Array;
  private readonly weights: Float64Array;
  private readonly offsets: Float64Array;
  // Working space for `bestStep`.
  private readonly held: Int32Array;
  private readonly free: number[];
  private readonly responses: number[][];
  private readonly slacks: number[];
  private readonly multipliers: number[];
  private readonly solution: number[];
  private readonly system: number[];

  constructor(
    constraints: readonly Constraint[],
    readonly size: number,
  ) {
    this.count = constraints.length;
    let terms = 0;
    this.firstTerm = Int32Array.from([0, ...constraints.map(({ indices }) => (terms += indices.length))]);
    this.indices = Int32Array.from(constraints.flatMap(({ indices }) => indices));
    this.weights = Float64Array.from(constraints.flatMap(({ weights }) => weights));
    this.offsets = Float64Array.from(constraints, ({ offset }) => offset);
    this.held = new Int32Array(this.count);
    this.free = zeros(size);
    this.responses = constraints.map(() => zeros(size));
    this.slacks = zeros(this.count);
    this.multipliers = zeros(this.count);
    this.solution = zeros(this.count);
    this.system = zeros(packed(this.count, 0));
  }

  private along(row: number, vector: readonly number[]): number {
    let total = 0;
    for (let term = this.firstTerm[row]; term < this.firstTerm[row + 1]; term++) {
      total += this.weights[term] * vector[this.indices[term]];
    }
    return total;
  }

  /** Whether the point is on the edge of the region. */
  touches(point: readonly number[]): boolean {
    for (let row = 0; row < this.count; row++) if (this.offsets[row] + this.along(row, point) < TOUCHING) return true;
    return false;
  }

  /** Moves a point into the region by projecting it on each constraint that it breaks. False if that fails. */
  restore(point: number[]): boolean {
    const { firstTerm, indices, weights, offsets } = this;
    for (let sweep = 0; sweep < 500; sweep++) {
      let inside = true;
      for (let row = 0; row < this.count; row++) {
        const first = firstTerm[row];
        const stop = firstTerm[row + 1];
        const slack = offsets[row] + this.along(row, point);
        if (stop === first + 1) {
          // Rounding dust above a bound goes too, so that a coefficient held at zero is exactly zero.
          if (slack < 1e-14) point[indices[first]] = 0 - offsets[row] / weights[first];
          if (slack < 0) inside = false;
        } else if (slack < 0) {
          let norm = 0;
          for (let term = first; term < stop; term++) norm += weights[term] ** 2;
          for (let term = first; term < stop; term++) point[indices[term]] += ((MARGIN - slack) * weights[term]) / norm;
          inside = false;
        }
      }
      if (inside) return true;
    }
    return false;
  }

  /**
   * Maximizes `gradient·step − ½·step·B·step` within the region, where `inverse` is the inverse of B, by Lawson and
   * Hanson's active-set method on the dual. Fills in `step`, and `force = B·step`.
   * @param binding for each constraint, whether it is likely to bind. It is overwritten with whether it does.
   */
  bestStep(
    point: readonly number[],
    gradient: readonly number[],
    inverse: readonly number[],
    binding: boolean[],
    step: number[],
    force: number[],
  ): void {
    const { count, size, held, free, slacks, multipliers, responses } = this;
    multiplyInto(free, inverse, gradient);
    let heldCount = 0;
    for (let row = 0; row < count; row++) {
      slacks[row] = this.offsets[row] + this.along(row, point);
      if (binding[row]) this.hold(row, heldCount++, inverse);
    }
    for (let round = 0; round <= 3 * count; round++) {
      heldCount = this.balance(heldCount);
      copyInto(step, free);
      for (let row = 0; row < count; row++) binding[row] = false;
      for (let at = 0; at < heldCount; at++) {
        const response = responses[held[at]];
        for (let index = 0; index < size; index++) step[index] += multipliers[at] * response[index];
        binding[held[at]] = true;
      }
      let worst = -1;
      let lowest = -MARGIN;
      for (let row = 0; row < count; row++) {
        if (binding[row]) continue;
        const slack = slacks[row] + this.along(row, step);
        if (slack < lowest) {
          lowest = slack;
          worst = row;
        }
      }
      if (worst < 0) break;
      this.hold(worst, heldCount++, inverse);
    }
    copyInto(force, gradient);
    for (let at = 0; at < heldCount; at++) {
      for (let term = this.firstTerm[held[at]]; term < this.firstTerm[held[at] + 1]; term++) {
        force[this.indices[term]] += multipliers[at] * this.weights[term];
      }
    }
  }

  /** Adds a constraint to those held, with the way that the step responds to a push along it. */
  private hold(row: number, at: number, inverse: readonly number[]): void {
    const { size } = this;
    const response = this.responses[row];
    for (let index = 0; index < size; index++) response[index] = 0;
    for (let term = this.firstTerm[row]; term < this.firstTerm[row + 1]; term++) {
      const weight = this.weights[term];
      const start = this.indices[term] * size;
      for (let index = 0; index < size; index++) response[index] += weight * inverse[start + index];
    }
    this.held[at] = row;
    this.multipliers[at] = 0;
  }

  /** Finds the multipliers that put the step on every held constraint, letting go of any that would have to pull. */
  private balance(initialCount: number): number {
    const { held, multipliers, solution, system } = this;
    for (let count = initialCount; count > 0; count--) {
      for (let at = 0; at < count; at++) {
        solution[at] = -this.slacks[held[at]] - this.along(held[at], this.free);
        for (let other = 0; other <= at; other++)
          system[packed(at, other)] = this.along(held[at], this.responses[held[other]]);
      }
      factorize(system, count, 1e-13);
      solveFactorized(system, count, solution);
      let released = -1;
      let share = 1;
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
