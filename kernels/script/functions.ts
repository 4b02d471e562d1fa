// Compiles expressions into plain JavaScript functions, for work that is done once a fit and not once a step.
import type { Expression } from '../graph/expression.js';
import type { Recursion } from '../recursion.js';
import { elements, StatementWriter } from './statements.js';

export type Formula = (first: ArrayLike<number>, second?: ArrayLike<number>) => number[];

/** A function from one or two arrays, which hold the values of these variables, to the values of the outputs. */
export function compileFormula(
  outputs: readonly Expression[],
  first: readonly Expression[],
  second: readonly Expression[] = [],
): Formula {
  const writer = new StatementWriter(new Map([...elements(first, 'first'), ...elements(second, 'second')]));
  const results = outputs.map((output) => writer.nameOf(output));
  return new Function('first', 'second', `${writer.lines.join('\n')}\nreturn [${results.join()}];`) as Formula;
}

/** Runs over `days` rows of the data, and returns each output's value on every day and each total. Rows past the last are NaN. */
export type Filter = (
  parameters: ArrayLike<number>,
  statistics: ArrayLike<number>,
  rows: ArrayLike<number>,
  days: number,
  options?: {
    /** Called once a day's outputs are known. If they do not use that day's row, it may fill the row in. */
    readonly onDay?: (day: number, paths: Float64Array[]) => void;
    /** Arrays to write the paths into, in place of new ones. */
    readonly into?: Float64Array[];
  },
) => { paths: Float64Array[]; totals: number[] };

export function compileFilter(
  recursion: Pick<Recursion, 'parameters' | 'statistics' | 'observations'>,
  outputs: readonly Expression[],
  totals: readonly Expression[],
): Filter {
  const { parameters, statistics, observations } = recursion;
  const writer = new StatementWriter(
    new Map([
      ...elements(parameters, 'parameters'),
      ...elements(statistics, 'statistics'),
      ...elements(observations, 'rows', `day * ${observations.length}`),
    ]),
  );
  writer.lines.push(`const paths = into ?? [${outputs.map(() => 'new Float64Array(days)').join()}];`);
  outputs.forEach((_, index) => writer.lines.push(`const path${index} = paths[${index}];`));
  const states = writer.prepareLoop([...outputs, ...totals]);
  writer.lines.push('for (let day = 0; day < days; day++) {');
  outputs.forEach((output, index) => writer.lines.push(`path${index}[day] = ${writer.nameOf(output)};`));
  writer.lines.push('onDay?.(day, paths);');
  writer.advance(states);
  writer.lines.push('}', `return { paths, totals: [${totals.map((total) => writer.nameOf(total)).join()}] };`);
  const names = ['parameters', 'statistics', 'rows', 'days', '{ onDay, into } = {}'];
  const filter = new Function(...names, writer.lines.join('\n')) as Filter;
  return (parameters, statistics, rows, days, options) =>
    filter(parameters, statistics, paddedTo(rows, days * observations.length), days, options);
}

/** After one read past the end of an array, V8 would run a filter several times slower for good. */
function paddedTo(rows: ArrayLike<number>, length: number): ArrayLike<number> {
  if (rows.length >= length) return rows;
  const padded = new Float64Array(length).fill(NaN);
  padded.set(rows);
  return padded;
}

/** Turns standardized errors into the returns that they would cause, for a recursion whose only data is the returns. */
export type Simulator = (
  parameters: ArrayLike<number>,
  statistics: ArrayLike<number>,
  errors: ArrayLike<number>,
) => Float64Array;

export function compileSimulator({ parameters, statistics, observations, mean, variance }: Recursion): Simulator {
  const inputs = new Map([
    ...elements(parameters, 'parameters'),
    ...elements(statistics, 'statistics'),
    ...elements(observations, 'returns', 'day'),
  ]);
  const writer = new StatementWriter(inputs);
  writer.lines.push('const returns = new Float64Array(errors.length);');
  const states = writer.prepareLoop([mean, variance]);
  writer.lines.push('for (let day = 0; day < errors.length; day++) {');
  writer.lines.push(`returns[day] = ${writer.nameOf(mean)} + Math.sqrt(${writer.nameOf(variance)}) * errors[day];`);
  writer.advance(states);
  writer.lines.push('}', 'return returns;');
  return new Function('parameters', 'statistics', 'errors', writer.lines.join('\n')) as Simulator;
}
