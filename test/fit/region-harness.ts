// AssemblyScript: lets a test reach the optimizer's region by itself.
import { mailbox } from '../../src/fit/assembly/memory';
import { Region } from '../../src/fit/assembly/feasible-set';
import { padded, Vector, zeros } from '../../src/fit/assembly/vectors';

export { openMailbox } from '../../src/fit/assembly/memory';

export function openRegion(): Region {
  return new Region();
}

/** The next numbers in the mailbox. */
export function take(count: i32): Vector {
  return mailbox.readInto(zeros(count), count);
}

export function restore(region: Region, point: Vector): bool {
  return region.restore(point);
}

export function touches(region: Region, point: Vector): bool {
  return region.touches(point);
}

/** The mailbox has the inverse, row by row. The binding constraints are bits, on the way in and out. */
export function bestStep(
  region: Region,
  point: Vector,
  gradient: Vector,
  guess: i32,
  step: Vector,
  force: Vector,
): i32 {
  const size = region.size;
  const inverse = zeros(size * padded(size));
  for (let at = 0; at < size * size; at++) inverse[(at / size) * padded(size) + (at % size)] = mailbox.number();
  const binding = new StaticArray<bool>(region.count);
  for (let row = 0; row < region.count; row++) binding[row] = (guess & (1 << row)) !== 0;
  region.bestStep(point, gradient, inverse, binding, step, force);
  let bits = 0;
  for (let row = 0; row < region.count; row++) bits |= i32(binding[row]) << row;
  return bits;
}
