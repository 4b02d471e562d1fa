// AssemblyScript: lets a test reach the optimizer's region by itself.
import { mailbox } from '../../src/fit/assembly/memory';
import { FeasibleSet } from '../../src/fit/assembly/feasible-set';
import { padded, Vector, zeros } from '../../src/fit/assembly/vectors';

export { openMailbox } from '../../src/fit/assembly/memory';

export function openRegion(): FeasibleSet {
  return new FeasibleSet();
}

/** The next numbers in the mailbox. */
export function take(count: i32): Vector {
  return mailbox.readInto(zeros(count), count);
}

export function restore(feasibleSet: FeasibleSet, point: Vector): bool {
  return feasibleSet.restore(point);
}

export function touches(feasibleSet: FeasibleSet, point: Vector): bool {
  return feasibleSet.touches(point);
}

/** The mailbox has the inverse, row by row. The binding constraints are bits, on the way in and out. */
export function bestStep(
  feasibleSet: FeasibleSet,
  point: Vector,
  gradient: Vector,
  guess: i32,
  step: Vector,
  force: Vector,
): i32 {
  const size = feasibleSet.size;
  const inverse = zeros(size * padded(size));
  for (let at = 0; at < size * size; at++) inverse[(at / size) * padded(size) + (at % size)] = mailbox.number();
  const binding = new StaticArray<bool>(feasibleSet.count);
  for (let row = 0; row < feasibleSet.count; row++) binding[row] = (guess & (1 << row)) !== 0;
  feasibleSet.bestStep(point, gradient, inverse, binding, step, force);
  let bits = 0;
  for (let row = 0; row < feasibleSet.count; row++) bits |= i32(binding[row]) << row;
  return bits;
}
