// Runs a covariance matrix of any size through a stretch of days. src/models/portfolio/recurrence.ts is the host.
import { constant } from '../simd/builder.js';
import { ARGUMENTS, type Integer, type Program } from '../simd/program.js';
import { factorize, whiten } from './cholesky.js';
import { fullDensity, pairwiseDensity, quadratic, rescale } from './densities.js';
import { CovarianceArgument, SERIES_BYTES, type CovarianceLayout } from './layout.js';
import { advance, differentiate, spreadShocks } from './recurrence.js';
import { CovarianceWriter } from './writer.js';

/** Leaves the last factor's log determinant in the results, and the measured inputs' quadratic forms beside them. */
function measureAll(writer: CovarianceWriter, day: Integer): void {
  const { builder, layout } = writer;
  const { measured, measuredBytes, rowBytes } = layout;
  const stopOf = (count: CovarianceArgument): Integer =>
    builder.integer(builder.argument('loadInteger', count), constant(measuredBytes), writer.at(measured));
  /** With the address of its row, and that of the day in its series. */
  const eachInput = (visit: (row: Integer, series: Integer) => void): void => {
    const [row, series] = [writer.at(measured), writer.at(measured + rowBytes, day)];
    writer.repeat(
      stopOf(CovarianceArgument.measured),
      [
        [row, measuredBytes],
        [series, measuredBytes],
      ],
      () => visit(row, series),
    );
  };
  writer.store([day, layout.results], writer.load([ARGUMENTS, layout.logDeterminant]));
  eachInput((row, series) => rescale(writer, row, writer.at(SERIES_BYTES, series)));
  whiten(writer, stopOf(CovarianceArgument.evenMeasured));
  eachInput((row, series) => writer.store([series, 0], quadratic(writer, row)));
}

/** Leaves the log densities in the results, and their derivatives in the records. */
const likelihood =
  (density: typeof fullDensity, gradient: 'gradient' | 'matrix') =>
  (writer: CovarianceWriter, day: Integer): void => {
    spreadShocks(writer, day);
    advance(writer, { matrix: true, days: false });
    writer.store([day, writer.layout.results], density(writer, day));
    differentiate(writer, day, writer.layout[gradient]);
  };

/** What each program does for a vector of days. `day` is the address that a series' place counts from. */
const STEPS = {
  advance(writer: CovarianceWriter, day: Integer): void {
    spreadShocks(writer, day);
    advance(writer, { matrix: false, days: true });
  },
  measure(writer: CovarianceWriter, day: Integer): void {
    spreadShocks(writer, day);
    advance(writer, { matrix: true, days: true });
    writer.store([ARGUMENTS, writer.layout.logDeterminant], factorize(writer));
    measureAll(writer, day);
  },
  /** For a matrix that does not move, whose factor `measure` has left. */
  measureAgain: measureAll,
  fullLikelihood: likelihood(fullDensity, 'gradient'),
  pairwiseLikelihood: likelihood(pairwiseDensity, 'matrix'),
};

export type CovarianceTask = keyof typeof STEPS;

/** It takes its `CovarianceArgument`s. */
export function covarianceProgram(task: CovarianceTask, layout: CovarianceLayout, shockCount: number): Program {
  const writer = new CovarianceWriter(layout, shockCount);
  const { builder } = writer;
  const day = writer.at(0);
  const stop = builder.integer(builder.argument('loadInteger', CovarianceArgument.dayBytes), undefined, day);
  writer.repeat(stop, [[day, layout.vectorBytes]], () => STEPS[task](writer, day));
  return builder.finish();
}
