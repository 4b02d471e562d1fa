// `Q ← intercept + w₁·u·u′ + w₂·v·v′ + keep·Q`, which is DCC, ADCC and every filter, and the derivatives of Q in the first two.
import { add, multiply, subtract, sum, whenNegative } from '../graph/arithmetic.js';
import type { Expression } from '../graph/expression.js';
import type { Integer } from '../simd/program.js';
import { transpose } from '../simd/transposition.js';
import { DOUBLE_BYTES, Field, FIRST_DAY_FIELD, SERIES_BYTES, Weight } from './layout.js';
import { times, type CovarianceWriter } from './writer.js';

/** Lays a vector of days of each shock out day by day. */
export function spreadShocks(writer: CovarianceWriter, day: Integer): void {
  const { builder, layout, shockCount } = writer;
  const [source, target] = [writer.at(layout.inputs, day), writer.at(layout.shocks)];
  const stop = writer.at(layout.padded * DOUBLE_BYTES, target);
  writer.repeat(
    stop,
    [
      [target, layout.vectorBytes],
      [source, layout.lanes * SERIES_BYTES],
    ],
    () => {
      for (let shock = 0; shock < shockCount; shock++) {
        const first = layout.inputOf(shock) - layout.inputs;
        transpose(builder, (asset) => builder.load('load', [source, first + asset * SERIES_BYTES])).forEach(
          (assets, at) => builder.store([target, layout.shockOffset(shock, at)], assets),
        );
      }
    },
  );
}

/** A vector of cells in a row, with the addresses of its record and of its first cell in a matrix. */
interface Cells {
  readonly record: Integer;
  readonly cell: Integer;
  /** Each shock's product of the row's asset and the cells' assets, on a day of the vector. */
  readonly productsOn: (day: number) => Expression[];
}

/** Visits the lower triangle. The last vector of a row runs on past the diagonal. @param weights of the shocks */
function eachCells(
  writer: CovarianceWriter,
  matrix: number,
  weights: readonly Expression[] | undefined,
  visit: (cells: Cells) => void,
): void {
  const { builder, layout, shockCount } = writer;
  const { lanes, vectorBytes } = layout;
  const [own, row, record] = [layout.shocks, matrix, layout.records].map((place) => writer.at(place));
  writer.repeat(
    writer.at(layout.assets * DOUBLE_BYTES, own),
    [
      [own, DOUBLE_BYTES],
      [row, layout.rowBytes],
    ],
    () => {
      const owns = times(lanes, (day) =>
        times(shockCount, (shock) => {
          const value = writer.load([own, layout.shockOffset(shock, day)], 'broadcast');
          return weights ? writer.keep(multiply(weights[shock], value)) : value;
        }),
      );
      const [others, cell] = [writer.at(layout.shocks), writer.at(0, row)];
      const stop = builder.argument(
        'loadInteger',
        (layout.rowLengths - layout.shocks) / Int32Array.BYTES_PER_ELEMENT,
        own,
      );
      builder.increase(stop, others);
      const productsOn = (day: number): Expression[] =>
        owns[day].map((value, shock) => multiply(value, writer.load([others, layout.shockOffset(shock, day)], 'read')));
      writer.repeat(
        stop,
        [
          [others, vectorBytes],
          [record, layout.recordBytes],
          [cell, lanes * vectorBytes],
        ],
        () => visit({ record, cell, productsOn }),
      );
    },
  );
}

/**
 * Moves the cells past a vector of days.
 * @param outputs whether to fill the matrix for those days, and whether to keep their values in the records
 */
export function advance(writer: CovarianceWriter, outputs: { readonly matrix: boolean; readonly days: boolean }): void {
  const { builder, layout } = writer;
  const { vectorBytes } = layout;
  const [keep, ...weights] = [Weight.keep, Weight.firstShock, Weight.secondShock].map((which) => writer.weight(which));
  eachCells(writer, layout.matrix, weights, ({ record, cell, productsOn }) => {
    const intercept = writer.load([record, Field.intercept * vectorBytes]);
    let value = writer.load([record, Field.value * vectorBytes]);
    const values = times(layout.lanes, (day) => {
      const today = value;
      if (outputs.days) writer.store([record, (FIRST_DAY_FIELD + day) * vectorBytes], today);
      value = writer.keep(sum(intercept, productsOn(day), multiply(keep, today)));
      return today;
    });
    writer.store([record, Field.value * vectorBytes], value);
    if (!outputs.matrix) return;
    transpose(builder, (day) => writer.vectorOf(values[day])).forEach((days, at) =>
      builder.store([cell, at * vectorBytes], days),
    );
  });
}

/**
 * Adds to each cell's totals what it gives the derivatives of a vector of days' log densities by a, b and g. Q's own
 * derivatives sum the past departures of z·z′, Q and n·n′ from their means, fading by b.
 * @param gradient the matrix that has those densities' derivatives by the cells
 */
export function differentiate(writer: CovarianceWriter, day: Integer, gradient: number): void {
  const { builder, layout, shockCount } = writer;
  const { vectorBytes } = layout;
  const [b, ...weights] = [Weight.keep, Weight.firstShock, Weight.secondShock].map((which) => writer.weight(which));
  const counted = writer.load([day, layout.counted]);
  eachCells(writer, gradient, undefined, ({ record, cell, productsOn }) => {
    const load = (fields: readonly Field[]): Expression[] =>
      fields.map((field) => writer.load([record, field * vectorBytes]));
    const days = transpose(builder, (at) =>
      writer.vectorOf(whenNegative(counted, writer.load([cell, at * vectorBytes], 'read'))),
    );
    const means = [Field.mean, Field.lossMean].map((field) => writer.load([record, field * vectorBytes], 'read'));
    // That by b comes first, and then one for each shock.
    const byFields = [Field.byB, Field.byA, Field.byG].slice(0, 1 + shockCount);
    const totalFields = [Field.totalByB, Field.totalByA, Field.totalByG].slice(0, 1 + shockCount);
    let [derivatives, totals] = [load(byFields), load(totalFields)];
    days.forEach((vector, at) => {
      const byCell = writer.bind(vector);
      totals = totals.map((total, which) => writer.keep(add(total, multiply(byCell, derivatives[which]))));
      // Q's departure from Q̄ is linear in a and g, and so follows from its derivatives by them.
      const departures = [
        sum(derivatives.slice(1).map((derivative, shock) => multiply(weights[shock], derivative))),
        ...productsOn(at).map((product, shock) => subtract(product, means[shock])),
      ];
      derivatives = derivatives.map((derivative, which) =>
        writer.keep(add(departures[which], multiply(b, derivative))),
      );
    });
    byFields.forEach((field, which) => writer.store([record, field * vectorBytes], derivatives[which]));
    totalFields.forEach((field, which) => writer.store([record, field * vectorBytes], totals[which]));
  });
}
