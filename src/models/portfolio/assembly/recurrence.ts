// `Q ← intercept + w₁·u·u′ + w₂·v·v′ + keep·Q`, which is DCC, ADCC and every filter, and the derivatives of Q in the first two.
import { fade, plus } from './lanes';
import {
  CELL_RECORD,
  cells,
  COLUMN,
  DERIVATIVE_RECORD,
  derivatives,
  DOUBLE,
  matrix,
  inputAt,
  rowAt,
  SERIES,
  size,
  gradient,
} from './memory';

let keep = f64x2.splat(0);
let firstWeight = f64x2.splat(0);
let secondWeight = f64x2.splat(0);

export function setWeights(kept: f64, first: f64, second: f64): void {
  keep = f64x2.splat(kept);
  firstWeight = f64x2.splat(first);
  secondWeight = f64x2.splat(second);
}

/** Fills `matrix` for an even day and the next, and moves the cells past them. */
export function advance(day: usize): void {
  const first = inputAt(0, day);
  const second = inputAt(1, day);
  const kept = keep;
  for (let row: usize = 0, record = cells; row < size; row++) {
    const news = f64x2.mul(firstWeight, v128.load(first + row * SERIES));
    const more = f64x2.mul(secondWeight, v128.load(second + row * SERIES));
    let cell = rowAt(matrix, row);
    for (let at: usize = 0; at <= row * SERIES; at += SERIES, cell += COLUMN, record += CELL_RECORD) {
      const input = plus(
        plus(v128.load64_splat(record, DOUBLE), news, v128.load(first + at)),
        more,
        v128.load(second + at),
      );
      v128.store(cell, fade(record, input, kept));
    }
  }
}

/** Takes the cells back by a day, when the last `advance` had only one to go through. */
export function retreat(): void {
  for (let row: usize = 0, record = cells; row < size; row++) {
    for (let column: usize = 0; column <= row; column++, record += CELL_RECORD)
      store<f64>(record, load<f64>(rowAt(matrix, row) + column * COLUMN, DOUBLE));
  }
}

/**
 * Stores the derivatives of two days' log densities by a, b and g at `target`, so many bytes apart, given their `gradient`.
 * Q's own derivatives sum the past departures of z·z′, Q and n·n′ from their means, fading by b.
 */
export function differentiate(day: usize, target: usize, spacing: usize): void {
  const errors = inputAt(0, day);
  const losses = inputAt(1, day);
  const b = keep;
  const toGradient = gradient - matrix;
  let byA = f64x2.splat(0);
  let byB = f64x2.splat(0);
  let byG = f64x2.splat(0);
  for (let row: usize = 0, record = derivatives; row < size; row++) {
    const error = v128.load(errors + row * SERIES);
    const loss = v128.load(losses + row * SERIES);
    let cell = rowAt(matrix, row);
    for (let at: usize = 0; at <= row * SERIES; at += SERIES, cell += COLUMN, record += DERIVATIVE_RECORD) {
      const derivative = v128.load(cell + toGradient);
      const mean = v128.load64_splat(record);
      const news = f64x2.sub(f64x2.mul(error, v128.load(errors + at)), mean);
      const lossNews = f64x2.sub(f64x2.mul(loss, v128.load(losses + at)), v128.load64_splat(record, DOUBLE));
      byA = plus(byA, derivative, fade(record + 2 * DOUBLE, news, b));
      byB = plus(byB, derivative, fade(record + 3 * DOUBLE, f64x2.sub(v128.load(cell), mean), b));
      byG = plus(byG, derivative, fade(record + 4 * DOUBLE, lossNews, b));
    }
  }
  v128.store(target, byA);
  v128.store(target + spacing, byB);
  v128.store(target + 2 * spacing, byG);
}
