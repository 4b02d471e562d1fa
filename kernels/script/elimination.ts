// The full likelihood of DCC and ADCC as four small gpu.js kernels, whose size does not grow with the assets.
//
// A thread has one cell of one day's matrix, and returns its value with its derivatives by the parameters. Each kernel
// reads what the last one returned. A dispatch takes `count` stretches of days, of any points, which have `stretches`
// each. The data is that of pairs.ts.
//
//   starts     Q on the first day of each stretch
//   days       Q on each day
//   scale      the correlations R, below a first row and column that hold the errors z, and z′·z in the corner
//   eliminate  takes the `last` asset out of that matrix. With none left, the corner is z′·z − ln det R − z′·R⁻¹·z
import { correlationOf, type CorrelationModel } from '../correlation.js';
import { divide, log, multiply, positive, subtract } from '../graph/arithmetic.js';
import { derivativeAlong, derivativeBy } from '../graph/differentiate.js';
import { variable, type Expression } from '../graph/expression.js';
import { pairInputs } from './pairs.js';
import { findCell, GUARDED, quotient, readWindow, VALUES_PER_THREAD, type Elimination } from './program.js';
import { recordLengthOf, type Inputs } from './shader.js';
import { StatementWriter } from './statements.js';

/** Each day's thread runs through its stretch, and each stretch's through the window. This makes the two about equal. */
export const STRETCH_DAYS = 32;

const kernelOf = (lines: readonly string[]): string =>
  ['function (data, records, previous, base, count, firstStretch, stretches, last) {', ...lines, '}'].join('\n');

const returnOf = (values: readonly string[]): string =>
  `return [${Array.from({ length: VALUES_PER_THREAD }, (_, at) => values[at] ?? '0.0').join(', ')}];`;

/** Threads run through the `width` places of one cell before those of the next, so the first cells come first. */
const placeThread = (width: string): string[] => [
  `const width = ${width};`,
  `const cell = ${quotient('this.thread.x', 'width')};`,
  'const place = this.thread.x - cell * width;',
  ...findCell('cell'),
];

/** Declares the window of the dispatch's stretch `own`, and the day on which that `begins`. */
const findStretch = (own: string): string[] => [
  `const own = ${own};`,
  `const point = ${quotient('firstStretch + own', 'stretches')};`,
  ...readWindow('point'),
  `const begins = (firstStretch + own - point * stretches) * ${STRETCH_DAYS}.0;`,
];

const PLACE_DAY = placeThread(`count * ${STRETCH_DAYS}.0`);

/** A window that is shorter than the others repeats its last day, which the host leaves out. */
const FIND_DAY = [
  ...findStretch(quotient('place', `${STRETCH_DAYS}.0`)),
  `const today = Math.min(begins + place - own * ${STRETCH_DAYS}.0, days - 1.0);`,
];

/** Runs a cell's step from the day `from` to the day `to`. @param row of `previous`, if the cell resumes from that */
function runCell(model: CorrelationModel, assets: number, from: string, to: string, row?: string): string[] {
  const [state] = model.cells[1].track.lags;
  const values = [state, ...model.recursion.parameters.map((parameter) => derivativeBy(parameter)(state))];
  const writer = new StatementWriter(new Map(pairInputs(model, assets, ['row', 'column'])));
  const states = writer.prepareLoop(values);
  const names = values.map((value) => writer.nameOf(value));
  if (row) writer.lines.push(...names.map((name, at) => `${name} = previous[${row}][${at}];`));
  writer.lines.push(`for (let day = ${from}; day < ${to}; day += 1.0) {`);
  writer.advance(states);
  return [...writer.lines, '}', returnOf(names)];
}

/** Returns a function of some cells of the last kernel's matrix, with its derivatives. */
function combine(
  outputs: number,
  cells: readonly (readonly [row: string, column: string])[],
  formula: (...cells: Expression[]) => Expression,
): string[] {
  const parts = cells.map(() => Array.from({ length: outputs }, () => variable('cell')));
  const inputs: Inputs = cells.flatMap(([row, column], at) => {
    const thread = `(0.5 * ${row} * (${row} + 1.0) + ${column}) * width + place`;
    return parts[at].map((part, index) => [part, `previous[${thread}][${index}]`] as const);
  });
  const value = formula(...parts.map(([cell]) => cell));
  const derivatives = Array.from({ length: outputs - 1 }, (_, index) =>
    derivativeAlong(new Map(parts.map(([cell, ...rates]) => [cell, rates[index]])))(value),
  );
  const writer = new StatementWriter(new Map(inputs), GUARDED);
  const names = [value, ...derivatives].map((node) => writer.nameOf(node));
  return [...writer.lines, returnOf(names)];
}

function scale(outputs: number, assets: number): string[] {
  const errorOf = (asset: string): string => `data[page][(first + today) * ${assets}.0 + ${asset}]`;
  const [row, column] = ['(row - 1.0)', '(column - 1.0)'];
  const cells = [
    [row, column],
    [row, row],
    [column, column],
  ] as const;
  return [
    ...PLACE_DAY,
    'if (column > 0.5) {',
    ...combine(outputs, cells, correlationOf),
    '}',
    ...FIND_DAY,
    `if (row > 0.5) { ${returnOf([errorOf(row)])} }`,
    'let squares = 0.0;',
    `for (let asset = 0; asset < ${assets}; asset++) { const error = ${errorOf('asset')}; squares += error * error; }`,
    returnOf(['squares']),
  ];
}

function eliminate(outputs: number): string[] {
  const cells = [
    ['row', 'column'],
    ['last', 'row'],
    ['last', 'column'],
    ['last', 'last'],
  ] as const;
  const reduced = (...[cell, left, right, pivot]: Expression[]): Expression =>
    subtract(cell, divide(multiply(left, right), positive(pivot)));
  return [
    ...PLACE_DAY,
    'if (row > 0.5) {',
    ...combine(outputs, cells, reduced),
    '}',
    ...combine(outputs, cells, (...all) => subtract(reduced(...all), log(positive(all[3])))),
  ];
}

export function writeElimination(model: CorrelationModel, assets: number): Elimination {
  const outputs = 1 + model.recursion.parameters.length;
  const starts = runCell(model, assets, 'start', 'Math.min(begins, days)');
  const days = runCell(model, assets, 'begins', 'today', 'cell * count + own');
  return {
    id: model.id,
    sources: {
      starts: kernelOf([...placeThread('count'), ...findStretch('place'), 'const start = 0.0;', ...starts]),
      days: kernelOf([...PLACE_DAY, ...FIND_DAY, ...days]),
      scale: kernelOf(scale(outputs, assets)),
      eliminate: kernelOf(eliminate(outputs)),
    },
    recordLength: recordLengthOf(model.recursion),
    outputs,
    assets,
  };
}
