// Maxima that are set by a limit on the parameters, and not by the data. Past the limit the likelihood would go on
// rising, so such a fit has an arbitrary variance, and would take all the weight from sound ones.
import { LEAST_GED_SHAPE } from '../../../kernels/density/ged.js';
import { LEAST_DEGREES } from '../../../kernels/density/student.js';
import { parameterNames, type Model } from '../../../kernels/model.js';
import { compileFilter } from '../../../kernels/script/functions.js';
import type { Dataset, Point, Window } from '../../backends/backend.js';
import { toReported } from '../../fit/scaling.js';
import { LONG_RUN } from '../../fit/status.js';

/** The share of a window that must have one value, for a density to gain much by closing in on it. */
const MANY_TIES = 0.05;

/** The peak of a normal density with a fiftieth of the window's volatility. */
const SPIKE = Math.log(50 / Math.sqrt(2 * Math.PI));

/** A law that is squeezed onto equal returns covers the rest with its tails, at many times the window's variance. */
const INFLATED = 4;

const isAt = (value: number, limit: number): boolean => Math.abs(value - limit) < 1e-6;

/** How often the commonest return of these rows occurs. */
function countTies({ values, columns }: Dataset, start: number, length: number): number {
  const sorted = new Float64Array(length);
  for (let day = 0; day < length; day++) sorted[day] = values[(start + day) * columns];
  sorted.sort();
  let most = 1;
  for (let at = 1, run = 1; at < length; at++) {
    run = sorted[at] === sorted[at - 1] ? run + 1 : 1;
    if (run > most) most = run;
  }
  return most;
}

const knownTies = new WeakMap<Dataset | Window, number>();

function tiesOf(dataset: Dataset, window?: Window): number {
  let ties = knownTies.get(window ?? dataset);
  if (ties === undefined) {
    ties = countTies(dataset, window?.start ?? 0, window?.length ?? dataset.values.length / dataset.columns);
    knownTies.set(window ?? dataset, ties);
  }
  return ties;
}

/** The whole series is asked first, which spares most data a sort of every window. */
function hasManyTies(dataset: Dataset, window: Window): boolean {
  const many = MANY_TIES * window.length;
  return window.longestRun >= LONG_RUN || (tiesOf(dataset) >= many && tiesOf(dataset, window) >= many);
}

/**
 * Why a forecast from so many days past the window's end may not be used, if its variance has died away on stale prices.
 * @param variance in units of the window's variance
 */
export function findStaleFault(
  { values, columns }: Dataset,
  window: Window,
  day: number,
  variance: number,
): string | undefined {
  if (variance >= 0.01) return undefined;
  const today = window.start + window.length - 1 + day;
  for (let lag = 1; lag < LONG_RUN; lag++)
    if (values[(today - lag) * columns] !== values[today * columns]) return undefined;
  return `the volatility forecast is under a tenth of the window's, after ${LONG_RUN} or more equal returns in a row`;
}

/** Gives a function that says why a maximum of this model is no estimate, if there is a reason. */
export function degeneracyCheck(model: Model): (dataset: Dataset, maximum: Point) => string | undefined {
  const { recursion } = model;
  const shapeAt = parameterNames(model).indexOf('nu');
  let filter: ReturnType<typeof compileFilter> | undefined;

  const isDistorted = ({ values, columns }: Dataset, { parameters, window }: Point): boolean => {
    filter ??= compileFilter(recursion, [recursion.logDensity, recursion.variance], []);
    const { paths } = filter(parameters, window.statistics, values.subarray(window.start * columns), window.length);
    const [logDensities, variances] = paths;
    const total = variances.reduce((sum, variance) => sum + variance);
    return total > INFLATED * window.length || logDensities.some((logDensity) => logDensity > SPIKE);
  };

  return (dataset, maximum) => {
    const { parameters, window } = maximum;
    const nu = shapeAt < 0 ? NaN : toReported(model, parameters, window.multipliers)[shapeAt];
    if (
      hasManyTies(dataset, window) &&
      (isAt(nu, LEAST_DEGREES) || isAt(nu, LEAST_GED_SHAPE) || isDistorted(dataset, maximum))
    )
      return `the density collapses onto equal returns, which are ${tiesOf(dataset, window)} of the window's ${window.length}`;
    return isAt(nu, LEAST_DEGREES)
      ? `the tails are too heavy to estimate a variance: nu is at its limit of ${LEAST_DEGREES}`
      : undefined;
  };
}
