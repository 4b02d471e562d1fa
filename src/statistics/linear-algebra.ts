// Small dense algebra. What it makes are plain arrays, which are far cheaper to make than typed ones.

const templates: number[][] = [];

/** Always an array of doubles: one that began with whole numbers would slow every function it passes through. */
export function zeros(length: number): number[] {
  if (!templates[length]) {
    const template = [0.5];
    template.pop();
    while (template.length < length) template.push(0);
    templates[length] = template;
  }
  return templates[length].slice();
}

export function copyInto(target: number[], source: ArrayLike<number>): number[] {
  for (let index = 0; index < target.length; index++) target[index] = source[index];
  return target;
}

/** Over the first `count` elements. */
export function dot(left: ArrayLike<number>, right: ArrayLike<number>, count: number = left.length): number {
  let total = 0;
  for (let index = 0; index < count; index++) total += left[index] * right[index];
  return total;
}

/** Removes from `values`, in place, their projection on `direction`. */
export function removeProjection(values: Float64Array, direction: Float64Array): void {
  const slope = dot(values, direction) / dot(direction, direction);
  for (let index = 0; index < values.length; index++) values[index] -= slope * direction[index];
}

/** The position of an element in a lower triangle stored row by row. */
export const packed = (row: number, column: number): number => ((row * (row + 1)) >> 1) + column;

/** A variable with less than this share of its sum of squares left, given the earlier ones, depends on them. */
const COLLINEAR = 1e-10;

/**
 * Overwrites a lower triangle of cross products with its Cholesky factor. Gives the first variable that depends on
 * earlier ones, where it stops, or else −1.
 *
 * The optimizer has its own in AssemblyScript, so that a step never leaves WebAssembly, and src/models/portfolio has
 * two for the matrices of every day. test/statistics/cholesky.test.ts holds them together.
 */
export function factorizeOrBlame(triangle: number[], size: number, least = COLLINEAR): number {
  for (let row = 0; row < size; row++) {
    const rowStart = packed(row, 0);
    const whole = triangle[rowStart + row];
    for (let column = 0; column <= row; column++) {
      const columnStart = packed(column, 0);
      let rest = triangle[rowStart + column];
      for (let index = 0; index < column; index++) rest -= triangle[rowStart + index] * triangle[columnStart + index];
      triangle[rowStart + column] = column < row ? rest / triangle[columnStart + column] : Math.sqrt(rest);
    }
    if (!(triangle[rowStart + row] ** 2 > least * whole)) return row;
  }
  return -1;
}

/** Overwrites `vector` with the solution of `L·Lᵀ·x = vector`. */
export function solveFactorized(factor: readonly number[], size: number, vector: number[]): void {
  for (let row = 0; row < size; row++) {
    const rowStart = packed(row, 0);
    let rest = vector[row];
    for (let column = 0; column < row; column++) rest -= factor[rowStart + column] * vector[column];
    vector[row] = rest / factor[rowStart + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    const rowStart = packed(row, 0);
    const solved = (vector[row] /= factor[rowStart + row]);
    for (let column = 0; column < row; column++) vector[column] -= factor[rowStart + column] * solved;
  }
}

/** The triangle of some rows and columns of another. @param rows in increasing order */
export function subTriangle(triangle: readonly number[], rows: readonly number[]): number[] {
  const part = zeros(packed(rows.length, 0));
  for (let row = 0, at = 0; row < rows.length; row++)
    for (let column = 0; column <= row; column++) part[at++] = triangle[packed(rows[row], rows[column])];
  return part;
}
