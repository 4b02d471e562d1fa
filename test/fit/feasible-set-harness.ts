// AssemblyScript: lets a test reach the optimizer's feasible set by itself.
import { Fields, message, readMessage } from '../../src/backends/assembly/message';
import { FeasibleSet } from '../../src/fit/assembly/feasible-set';
import { padded, Vector, zeros } from '../../src/backends/assembly/vectors';

export { openMessage } from '../../src/backends/assembly/message';

export function openFeasibleSet(): FeasibleSet {
  return new FeasibleSet(Fields.ofMessage());
}

/** A copy of the message. */
export function take(count: i32): Vector {
  const copy = zeros(count);
  readMessage(copy, 0, count);
  return copy;
}

export function restore(feasibleSet: FeasibleSet, point: Vector): bool {
  return feasibleSet.restore(point);
}

export function touches(feasibleSet: FeasibleSet, point: Vector): bool {
  return feasibleSet.touches(point);
}

/** The message is the inverse, row by row. The binding constraints are bits, on the way in and out. */
export function bestStep(
  feasibleSet: FeasibleSet,
  point: Vector,
  gradient: Vector,
  guess: i32,
  step: Vector,
  expectedFall: Vector,
): i32 {
  const size = feasibleSet.size;
  const inverse = zeros(size * padded(size));
  for (let at = 0; at < size * size; at++) inverse[(at / size) * padded(size) + (at % size)] = message()[at];
  const binding = new StaticArray<bool>(feasibleSet.count);
  for (let row = 0; row < feasibleSet.count; row++) binding[row] = (guess & (1 << row)) !== 0;
  feasibleSet.bestStep(point, gradient, inverse, binding, step, expectedFall);
  let bits = 0;
  for (let row = 0; row < feasibleSet.count; row++) bits |= i32(binding[row]) << row;
  return bits;
}
