// What a fit's filter leaves for a simulation: its residuals, and its state after an origin.
import type { Expression } from '../../../kernels/graph/expression.js';
import type { Model } from '../../../kernels/model.js';
import { statesOf, stepFromErrors, type PathStep } from '../../../kernels/paths.js';
import type { Dataset, Point } from '../../backends/backend.js';
import { compileSimdFilter } from '../../backends/filter.js';
import type { PathStart } from './recursion.js';

/** Makes something for each model, when it is first needed. */
function byModel<Value>(make: (model: Model) => Value): (model: Model) => Value {
  const known = new WeakMap<Model, Value>();
  return (model) => known.get(model) ?? (known.set(model, make(model)).get(model) as Value);
}

/** The rows last until the next filter is run. */
function filterOf(
  outputsOf: (model: Model) => Expression[],
): (model: Model, dataset: Dataset, point: Point, days: number) => Float64Array {
  const compiled = byModel((model) => compileSimdFilter(model.recursion, outputsOf(model)));
  return (model, { values, columns }, { parameters, window }, days) =>
    compiled(model)(parameters, window.statistics, values.subarray(window.start * columns), days);
}

const filterResiduals = filterOf(({ recursion }) => [recursion.residual]);
const filterStates = filterOf(({ recursion }) => statesOf(recursion));
const errorStepOf = byModel((model) => model.resampledStep?.() ?? stepFromErrors(model.recursion));
const ownStepOf = byModel((model): PathStep => model.ownStep?.() ?? errorStepOf(model));

/** Of so many days from the window's first. */
export const residualsOf: typeof filterResiduals = (...given) => filterResiduals(...given).slice();

/** @param origin a row of the dataset @param isOwn whether the draws are the model's own, and not standardized errors */
export function startOf(model: Model, dataset: Dataset, point: Point, origin: number, isOwn: boolean): PathStart {
  const step = (isOwn ? ownStepOf : errorStepOf)(model);
  // The state after the origin is that of the next day, whose own row is not used.
  const rows = filterStates(model, dataset, point, origin + 2 - point.window.start);
  return {
    step,
    fixed: [...point.parameters, ...point.window.statistics],
    state: rows.slice(rows.length - step.states.length),
  };
}
