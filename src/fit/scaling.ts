// Windows of the data, and parameters carried from one scale to another.
import { rewriter, type Expression } from '../../kernels/graph/expression.js';
import type { Model } from '../../kernels/model.js';
import { compileFormula, type Formula } from '../../kernels/script/functions.js';
import { wholeWindowStartUp } from '../../kernels/start-up.js';
import type { Dataset, Window } from '../backends/backend.js';
import { backcastStartUp, type StartUp } from './start-up.js';
import { zeros } from '../statistics/linear-algebra.js';

/** A window with its statistics, or the reason that nothing can be fitted to it. */
export function describeWindow(dataset: Dataset, start: number, length: number, startUp?: StartUp): Window | string {
  const { values, columns } = dataset;
  const stop = (start + length) * columns;
  const meanOf = (column: number): number => {
    let total = 0;
    for (let at = start * columns + column; at < stop; at += columns) total += values[at];
    return total / length;
  };
  const mean = meanOf(0);
  let squares = 0;
  for (let at = start * columns; at < stop; at += columns) squares += (values[at] - mean) ** 2;
  const deviation = Math.sqrt(squares / length);
  if (!(deviation > 1e-9 * Math.abs(mean) && deviation > 1e-150)) return 'the returns are constant in this window';
  let fourths = 0;
  for (let at = start * columns; at < stop; at += columns) fourths += (((values[at] - mean) / deviation) ** 2) ** 2;
  let longestRun = 1;
  for (let at = (start + 1) * columns, run = 1; at < stop; at += columns) {
    run = values[at] === values[at - columns] ? run + 1 : 1;
    if (run > longestRun) longestRun = run;
  }
  const statistics = [mean / deviation, 1 / deviation];
  for (let column = 1; column < columns; column++) {
    let largest = 0;
    for (let at = start * columns + column; at < stop; at += columns) largest = Math.max(largest, Math.abs(values[at]));
    let total = 0;
    for (let at = start * columns + column; at < stop; at += columns) total += (values[at] / largest) ** 2;
    // A regressor is divided by its root mean square, which keeps its sign.
    const size = largest * Math.sqrt(total / length) || 1;
    statistics.push(meanOf(column) / size, 1 / size);
  }
  const multipliers = statistics.filter((_, at) => at % 2 === 1);
  statistics.push(
    ...(startUp === 'backcast'
      ? backcastStartUp(dataset, start, length, deviation)
      : wholeWindowStartUp(statistics[0])),
  );
  return { start, length, kurtosis: fourths / length, longestRun, statistics, multipliers };
}

/** The largest squared scaled return from the window's start to each of so many origins, the first being its end. */
export function peaksOf({ values, columns }: Dataset, window: Window, origins: number): number[] {
  const peaks: number[] = [];
  for (let day = 0, largest = 0; peaks.length < origins; day++) {
    largest = Math.max(largest, Math.abs(values[(window.start + day) * columns]));
    if (day >= window.length - 1) peaks.push((largest / scaleOf(window)) ** 2);
  }
  return peaks;
}

type Conversion = (
  model: Model,
  parameters: ArrayLike<number>,
  factors: readonly number[],
  into?: number[],
) => number[];

/**
 * A function of a model's parameters and of a factor for each column, compiled when it is first used.
 * Most outputs are plain copies, and those are made here, where the code is hot enough to be optimized.
 */
function conversion(
  describe: (model: Model) => { outputs: readonly Expression[]; inputs: readonly Expression[] },
): Conversion {
  const known = new WeakMap<Model, { sources: number[]; formula: Formula }>();
  return (model, parameters, factors, into = zeros(0)) => {
    let plan = known.get(model);
    if (!plan) {
      const { outputs, inputs } = describe(model);
      const computed = outputs.filter((output) => !inputs.includes(output));
      plan = {
        sources: outputs.map((output) => inputs.indexOf(output)),
        formula: compileFormula(computed, inputs, model.rescaled.factors),
      };
      known.set(model, plan);
    }
    const { sources, formula } = plan;
    const values = formula(parameters, factors);
    for (let at = 0, next = 0; at < sources.length; at++)
      into[at] = sources[at] < 0 ? values[next++] : parameters[sources[at]];
    return into;
  };
}

function substitute(
  expressions: readonly Expression[],
  variables: readonly Expression[],
  values: readonly Expression[],
): Expression[] {
  const replacements = new Map(variables.map((node, index) => [node, values[index]]));
  return expressions.map(rewriter((node) => replacements.get(node)));
}

/** The reported parameters, in terms of the fitted ones and the factors. */
export const reportedValues = ({ report, recursion, rescaled }: Model): Expression[] =>
  substitute(report.values, recursion.parameters, rescaled.parameters);

/** Rescales fitted parameters, and gives them as they are reported. */
export const toReported = conversion((model) => ({
  outputs: reportedValues(model),
  inputs: model.recursion.parameters,
}));

/** Takes reported parameters back to their fitted form, and rescales them. */
export const fromReported = conversion(({ report, recursion, rescaled }) => ({
  outputs: substitute(rescaled.parameters, recursion.parameters, report.recovered),
  inputs: report.variables,
}));

export const factorsToDataUnits = (window: Window): number[] => window.multipliers.map((multiplier) => 1 / multiplier);

/** What the window's first column was divided by: for returns, their standard deviation. */
export const scaleOf = (window: Window): number => 1 / window.multipliers[0];

export const loglikInDataUnits = (loglik: number, window: Window): number =>
  loglik - window.length * Math.log(scaleOf(window));
