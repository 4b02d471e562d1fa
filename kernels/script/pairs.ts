// The composite likelihood of DCC and ADCC as a gpu.js kernel, with a thread for each pair of assets.
// Its data has a column for each asset. The rows are those of Q̄, then those of N̄, and then the days.
import type { CorrelationModel } from '../correlation.js';
import { multiply } from '../graph/arithmetic.js';
import { scores } from '../recursion.js';
import { findCell, VALUES_PER_THREAD, type Shader } from './program.js';
import { readRecord, recordLengthOf, sumOverWindow, wrap, type Inputs } from './shader.js';

/** @param places source text for the columns of the two assets */
export function pairInputs({ recursion, cells }: CorrelationModel, assets: number, places: readonly string[]): Inputs {
  const valueAt = (row: string, column: string): string => `data[page][(${row}) * ${assets}.0 + ${column}]`;
  return [
    ...readRecord(recursion),
    ...recursion.observations.map((error, at) => [error, valueAt('first + day', places[at])] as const),
    ...cells.flatMap(({ assets: [row, column], mean, lossMean }): Inputs => [
      [mean, valueAt(places[row], places[column])],
      [lossMean, valueAt(`${assets}.0 + ${places[row]}`, places[column])],
    ]),
  ];
}

export function writePairs(model: CorrelationModel, assets: number): Shader {
  // It is divided by the number of pairs that each asset is in.
  const recursion = { ...model.recursion, logDensity: multiply(1 / (assets - 1), model.recursion.logDensity) };
  const terms = [recursion.logDensity, ...scores(recursion)];
  const lines = [...findCell('group'), ...sumOverWindow(terms, pairInputs(model, assets, ['row + 1.0', 'column']))];
  const groups = (assets * (assets - 1)) / 2;
  const targets = Array.from({ length: groups * VALUES_PER_THREAD }, (_, at) => at % VALUES_PER_THREAD);
  return {
    id: model.id,
    source: wrap(lines),
    recordLength: recordLengthOf(recursion),
    outputs: terms.length,
    groups,
    targets: targets.map((target) => (target < terms.length ? target : -1)),
    givesCurvature: false,
    dailyOffset: 0,
    operations: lines.length,
  };
}
