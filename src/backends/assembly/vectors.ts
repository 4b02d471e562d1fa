// Vectors and matrices are worked on two numbers at a time. So one of odd length ends in a zero, as does each row.

export type Vector = StaticArray<f64>;

export function padded(size: i32): i32 {
  return (size + 1) & ~1;
}

export function zeros(size: i32): Vector {
  return new StaticArray<f64>(padded(size));
}

export function pairAt(vector: Vector, index: i32): v128 {
  return v128.load(changetype<usize>(vector) + (index << 3));
}

export function setPair(vector: Vector, index: i32, pair: v128): void {
  v128.store(changetype<usize>(vector) + (index << 3), pair);
}

export function rowOf(matrix: Vector, row: i32, size: i32): Vector {
  return changetype<Vector>(changetype<usize>(matrix) + ((row * padded(size)) << 3));
}

export function clear(target: Vector, size: i32): void {
  for (let index = 0; index < size; index += 2) setPair(target, index, f64x2.splat(0));
}

export function copyInto(target: Vector, source: Vector, size: i32): void {
  for (let index = 0; index < size; index += 2) setPair(target, index, pairAt(source, index));
}

/** The position of an element in a lower triangle stored row by row. */
export function packed(row: i32, column: i32): i32 {
  return ((row * (row + 1)) >> 1) + column;
}
