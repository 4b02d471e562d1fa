// The Cholesky factor L of each day's matrix, with the reciprocals of its pivots, and what is solved with it. The work
// goes by tiles of two rows and two columns, and every cubic loop is `subtractProducts`. A likelihood needs a factor for
// each day, so this is many times as fast as that of src/models/portfolio/matrices.ts.
// test/statistics/cholesky.test.ts holds them together.
import { divide, multiply, negate, reciprocal, square, squareRoot, subtract } from '../graph/arithmetic.js';
import type { Expression, Operand } from '../graph/expression.js';
import type { Integer } from '../simd/program.js';
import { Weight } from './layout.js';
import { EMPTY_PRODUCT, logarithmOf, times, timesFactor, type CovarianceWriter } from './writer.js';

/** The address of a cell, and the bytes from there to the cell below it. */
export type Rows = readonly [address: Integer, apart: number];

/** A tile's cells go row by row. */
const offsetsOf = ({ layout }: CovarianceWriter, apart: number): number[] =>
  [0, apart].flatMap((row) => [row, row + layout.vectorBytes]);

export const loadTile = (writer: CovarianceWriter, [address, apart]: Rows): Expression[] =>
  offsetsOf(writer, apart).map((offset) => writer.load([address, offset]));

export const storeTile = (writer: CovarianceWriter, [address, apart]: Rows, tile: readonly Operand[]): void =>
  offsetsOf(writer, apart).forEach((offset, at) => writer.store([address, offset], tile[at]));

/** `tile − Σ left·right′` along two pairs of rows, whose addresses move on until `right` is at `stop`. */
export function subtractProducts(
  writer: CovarianceWriter,
  tile: readonly Operand[],
  [left, right]: readonly [Rows, Rows],
  stop: Integer,
): Expression[] {
  const { vectorBytes } = writer.layout;
  const moves = [
    [right[0], 2 * vectorBytes],
    [left[0], 2 * vectorBytes],
  ] as const;
  return writer.carry(stop, moves, tile, (cells) =>
    [0, vectorBytes].reduce((rest, column) => {
      const [lefts, rights] = [left, right].map(([address, apart]) =>
        [0, apart].map((row) => writer.load([address, row + column])),
      );
      return rest.map((cell, at) => writer.keep(subtract(cell, multiply(lefts[at >> 1], rights[at & 1]))));
    }, cells),
  );
}

/** `tile·L′⁻¹` for the diagonal tile of L at `pivot`. */
function divideTile(writer: CovarianceWriter, tile: readonly Operand[], pivot: Integer): Expression[] {
  const [first, , below, last] = offsetsOf(writer, writer.layout.rowBytes).map((offset) =>
    writer.load([pivot, offset], 'read'),
  );
  return [0, 2].flatMap((row) => {
    const solved = multiply(tile[row], first);
    return [solved, multiply(subtract(tile[row + 1], multiply(solved, below)), last)];
  });
}

/**
 * Fills in one tile of `source·L′⁻¹`, given those before it in its rows. Those and the rows of L are read from the
 * addresses given, up to the column of `pivot`.
 */
function solveTile(
  writer: CovarianceWriter,
  source: readonly Operand[],
  [rows, apart]: Rows,
  factorRows: Integer,
  pivot: Integer,
): void {
  const [left, right]: Rows[] = [
    [writer.at(0, rows), apart],
    [writer.at(0, factorRows), writer.layout.rowBytes],
  ];
  storeTile(writer, left, divideTile(writer, subtractProducts(writer, source, [left, right], pivot), pivot));
}

/** The addresses of two rows of L and of their diagonal tile, and the bytes from the first to the second. */
interface Column {
  readonly rows: Integer;
  readonly pivot: Integer;
  readonly offset: Integer;
}

function eachColumn(
  writer: CovarianceWriter,
  initial: readonly Operand[],
  step: (column: Column, states: Expression[]) => readonly Operand[],
): Expression[] {
  const { matrix, even, rowBytes, vectorBytes } = writer.layout;
  const [rows, offset] = [writer.at(matrix), writer.builder.integer({ constant: 0 })];
  return writer.carry(
    writer.at(even * rowBytes, rows),
    [
      [rows, 2 * rowBytes],
      [offset, 2 * vectorBytes],
    ],
    initial,
    (states) => step({ rows, offset, pivot: writer.builder.integer(rows, undefined, offset) }, states),
  );
}

/** Solves for a column's tiles in some rows, which hold their sources. */
function solveRows(
  writer: CovarianceWriter,
  { rows, pivot, offset }: Column,
  [first, apart]: Rows,
  stop: Integer,
): void {
  writer.repeat(stop, [[first, 2 * apart]], () => {
    const source = loadTile(writer, [writer.builder.integer(first, undefined, offset), apart]);
    solveTile(writer, source, [first, apart], rows, pivot);
  });
}

/** Keeps the matrix's diagonal and its roots, and factorizes it. Gives `ln det R`, or NaN if the correlations are singular. */
export function factorize(writer: CovarianceWriter): Expression {
  const { matrix, diagonal, roots, even, rowBytes, vectorBytes } = writer.layout;
  const product = eachColumn(writer, EMPTY_PRODUCT, (column, states) => {
    const { rows, pivot, offset } = column;
    const source = loadTile(writer, [pivot, rowBytes]);
    const wholes = [source[0], source[3]];
    const own = writer.at(0);
    writer.builder.increase(own, offset);
    wholes.forEach((whole, at) => {
      writer.store([own, diagonal + at * vectorBytes], whole);
      writer.store([own, roots + at * vectorBytes], squareRoot(whole));
    });
    const [left, right] = times(2, (): Rows => [writer.at(0, rows), rowBytes]);
    const [first, , across, last] = subtractProducts(writer, source, [left, right], pivot);
    const below = multiply(across, reciprocal(squareRoot(first)));
    const rests = [first, subtract(last, square(below))];
    storeTile(
      writer,
      [pivot, rowBytes],
      [reciprocal(squareRoot(rests[0])), 0, below, reciprocal(squareRoot(rests[1]))],
    );
    const shares = rests.map((rest, at) => divide(rest, wholes[at]));
    const singular = writer.weight(Weight.singular);
    const signs = [...shares.map((share) => subtract(singular, share)), ...wholes.map(negate)];
    const next = timesFactor(states, multiply(shares[0], shares[1]), signs).map((value) => writer.keep(value));
    solveRows(writer, column, [writer.at(2 * rowBytes, rows), rowBytes], writer.at(matrix + even * rowBytes));
    return next;
  });
  return logarithmOf(product, even / 2);
}

/** Multiplies the measured rows, up to `stop`, by the factor's inverse. They go in pairs. */
export function whiten(writer: CovarianceWriter, stop: Integer): void {
  const { measured, measuredBytes } = writer.layout;
  eachColumn(writer, [], (column) => {
    solveRows(writer, column, [writer.at(measured), measuredBytes], stop);
    return [];
  });
}

/** Fills the upper triangle of `inverse` with `L′⁻¹`. */
export function invertFactor(writer: CovarianceWriter): void {
  const { inverse, matrix, rowBytes, vectorBytes } = writer.layout;
  eachColumn(writer, [], ({ rows, pivot }) => {
    // A row of the inverse begins at its diagonal.
    const [own, factorRows] = [writer.at(inverse), writer.at(0, rows)];
    const stop = writer.at(inverse - matrix, pivot);
    writer.repeat(
      stop,
      [
        [own, 2 * (rowBytes + vectorBytes)],
        [factorRows, 2 * vectorBytes],
      ],
      () => solveTile(writer, [0, 0, 0, 0], [own, rowBytes], factorRows, pivot),
    );
    storeTile(writer, [own, rowBytes], divideTile(writer, [1, 0, 0, 1], pivot));
    return [];
  });
}
