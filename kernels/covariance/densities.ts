// What a day's correlations add to the log density of its standardized errors, in full or pair by pair. Each also
// leaves the derivative of that by every cell of the matrix's lower triangle.
import { add, divide, multiply, negate, reciprocal, square, squareRoot, subtract, sum } from '../graph/arithmetic.js';
import type { Expression } from '../graph/expression.js';
import type { Integer } from '../simd/program.js';
import { factorize, invertFactor, storeTile, subtractProducts, whiten, type Rows } from './cholesky.js';
import { SERIES_BYTES } from './layout.js';
import { EMPTY_PRODUCT, logarithmOf, timesFactor, type CovarianceWriter } from './writer.js';

/** Puts standardized errors in a measured row, in the scale of the matrix. */
export function rescale(writer: CovarianceWriter, row: Integer, firstError: Integer): void {
  const { roots, assets, even, vectorBytes } = writer.layout;
  if (even > assets) writer.store([row, assets * vectorBytes], 0);
  const [root, cell, error] = [writer.at(roots), writer.at(0, row), writer.at(0, firstError)];
  writer.repeat(
    writer.at(assets * vectorBytes, root),
    [
      [root, vectorBytes],
      [cell, vectorBytes],
      [error, SERIES_BYTES],
    ],
    () => writer.store([cell, 0], multiply(writer.load([error, 0]), writer.load([root, 0], 'read'))),
  );
}

/** `z′·R⁻¹·z`, for a row that has been whitened. */
export function quadratic(writer: CovarianceWriter, row: Integer): Expression {
  const { assets, vectorBytes } = writer.layout;
  const cell = writer.at(0, row);
  const [total] = writer.carry(writer.at(assets * vectorBytes, row), [[cell, vectorBytes]], [0], ([sofar]) => [
    add(sofar, square(writer.load([cell, 0]))),
  ]);
  return total;
}

/** With w for Q⁻¹ times the rescaled errors, this leaves −w in `work` and `w·w′ − Q⁻¹` in `gradient`. */
function subtractInverse(writer: CovarianceWriter): void {
  const { builder, layout } = writer;
  const { inverse, gradient, work, measured, even, rowBytes, vectorBytes } = layout;
  const [rows, offset] = [writer.at(inverse), builder.integer({ constant: 0 })];
  writer.repeat(
    writer.at(even * rowBytes, rows),
    [
      [rows, 2 * rowBytes],
      [offset, 2 * vectorBytes],
    ],
    () => {
      // Rows of the inverse are zero before the diagonal, so each product begins at this column.
      const from = (start: Integer, apart: number): Rows => [builder.integer(start, undefined, offset), apart];
      const stop = writer.at(even * vectorBytes, rows);
      const [upper, lower] = subtractProducts(
        writer,
        [0, 0, 0, 0],
        [from(writer.at(measured), 0), from(rows, rowBytes)],
        stop,
      );
      const [own] = from(writer.at(work), 0);
      writer.store([own, 0], upper);
      writer.store([own, vectorBytes], lower);
      const [others, weights, target] = [writer.at(inverse), writer.at(work), writer.at(gradient - inverse, rows)];
      const moves = [
        [others, 2 * rowBytes],
        [weights, 2 * vectorBytes],
        [target, 2 * vectorBytes],
      ] as const;
      writer.repeat(writer.at(2 * rowBytes, rows), moves, () => {
        const theirs = [0, vectorBytes].map((column) => writer.load([weights, column]));
        // The products come out with the others' rows first.
        const outer = theirs.flatMap((their) => [upper, lower].map((weight) => multiply(weight, their)));
        const tile = subtractProducts(writer, outer, [from(others, rowBytes), from(rows, rowBytes)], stop);
        storeTile(writer, [target, rowBytes], [tile[0], tile[2], tile[1], tile[3]]);
      });
    },
  );
}

/** The derivatives go to `gradient`. */
export function fullDensity(writer: CovarianceWriter, day: Integer): Expression {
  const { inputs, measured, measuredBytes, gradient, work, roots, diagonal, assets, rowBytes, vectorBytes } =
    writer.layout;
  const logDeterminant = writer.keep(factorize(writer));
  rescale(writer, writer.at(measured), writer.at(inputs, day));
  whiten(writer, writer.at(measured + 2 * measuredBytes));
  const start = writer.keep(add(logDeterminant, quadratic(writer, writer.at(measured))));
  invertFactor(writer);
  subtractInverse(writer);
  const [own, cell, errors] = [writer.at(0), writer.at(gradient), writer.at(inputs, day)];
  const moves = [
    [own, vectorBytes],
    [cell, rowBytes + vectorBytes],
    [errors, SERIES_BYTES],
  ] as const;
  const [deviance] = writer.carry(writer.at(assets * vectorBytes), moves, [start], ([sofar]) => {
    const [weight, root, whole] = [work, roots, diagonal].map((place) => writer.load([own, place]));
    const error = writer.load([errors, 0]);
    const throughScale = divide(add(1, multiply(weight, multiply(error, root))), whole);
    writer.store([cell, 0], multiply(0.5, add(writer.load([cell, 0]), throughScale)));
    return [subtract(sofar, square(error))];
  });
  return multiply(-0.5, deviance);
}

/** The sum over all pairs of assets. The derivatives take the place of the matrix. */
export function pairwiseDensity(writer: CovarianceWriter, day: Integer): Expression {
  // `roots` holds the reciprocals here, and `work` what each asset's pairs owe to its scale.
  const { inputs, matrix, roots, work, assets, rowBytes, vectorBytes } = writer.layout;
  const [own, row, pivot, errors] = [writer.at(0), writer.at(matrix), writer.at(matrix), writer.at(inputs, day)];
  const stop = writer.at(assets * vectorBytes);
  const moves = [
    [own, vectorBytes],
    [row, rowBytes],
    [pivot, rowBytes + vectorBytes],
    [errors, SERIES_BYTES],
  ] as const;
  const [deviance, ...product] = writer.carry(stop, moves, [0, ...EMPTY_PRODUCT], (totals) => {
    const scale = writer.keep(reciprocal(squareRoot(writer.load([pivot, 0]))));
    const error = writer.load([errors, 0]);
    const ownSquare = writer.keep(square(error));
    const [other, cell, theirs] = [writer.at(0), writer.at(0, row), writer.at(inputs, day)];
    const steps = [
      [other, vectorBytes],
      [cell, vectorBytes],
      [theirs, SERIES_BYTES],
    ] as const;
    const [pull, ...after] = writer.carry(own, steps, [0, ...totals], ([pulled, sofar, ...factors]) => {
      const their = writer.load([theirs, 0]);
      const both = multiply(scale, writer.load([other, roots], 'read'));
      const rho = multiply(writer.load([cell, 0]), both);
      const rest = subtract(1, square(rho));
      const [cross, squares] = [multiply(error, their), add(ownSquare, square(their))];
      const form = divide(subtract(squares, multiply(add(rho, rho), cross)), rest);
      const derivative = divide(add(cross, multiply(rho, subtract(1, form))), rest);
      writer.store([cell, 0], multiply(derivative, both));
      const owed = multiply(derivative, rho);
      writer.store([other, work], add(writer.load([other, work]), owed));
      return [add(pulled, owed), add(sofar, subtract(form, squares)), ...timesFactor(factors, rest, [negate(rest)])];
    });
    writer.store([own, roots], scale);
    writer.store([own, work], pull);
    return after;
  });
  const [asset, cell] = [writer.at(0), writer.at(matrix)];
  writer.repeat(
    stop,
    [
      [asset, vectorBytes],
      [cell, rowBytes + vectorBytes],
    ],
    () =>
      writer.store(
        [cell, 0],
        multiply(multiply(-0.5, writer.load([asset, work])), square(writer.load([asset, roots]))),
      ),
  );
  return multiply(-0.5, sum(deviance, logarithmOf(product, (assets * (assets - 1)) / 2)));
}
