// Maxima that owe their log-likelihood to a flaw of the likelihood, and not to the data: a density that closes in on
// some returns, or tails so heavy that the variance is arbitrary. Such a fit would take all the weight from sound ones.
import { isClearOf, slackOf, toConstraint, type Constraint } from '../../../kernels/constraints.js';
import { log, multiply } from '../../../kernels/graph/arithmetic.js';
import type { Expression } from '../../../kernels/graph/expression.js';
import { diffusionOf } from '../../../kernels/jumps.js';
import type { Model } from '../../../kernels/model.js';
import type { Dataset, Point, Window } from '../../backends/backend.js';
import { compileSimdFilter, type SimdFilter } from '../../backends/filter.js';
import { peaksOf } from '../../fit/scaling.js';
import type { PluginScope } from '../design.js';
import { findDayFault, safeForecasts } from './forecast-faults.js';
import { ForgettingCheck } from './forgetting.js';
import { densityOf } from './models.js';
import { hasManyTies, tiesOf } from './ties.js';

/** A fiftieth of the volatility, as a variance. Sound fits of real series stay above a tenth or so. */
const NARROWEST = 1 / 50 ** 2;

/** The peak of a normal density that is so narrow. */
const SPIKE = -0.5 * Math.log(2 * Math.PI * NARROWEST);

/**
 * A distribution that is squeezed onto equal returns covers the rest with its tails, at many times the window's
 * variance.
 */
const INFLATED = 4;

/**
 * The mean squared standardized residual should be 1. Bitcoin's tails, with nu near 2.3, take it nearly this low.
 * Below it, volatilities are often twice those of the same model with normal errors.
 */
const LEAST_SQUARES = 0.4;

/**
 * The same limit where the first days have under this share of the window's variance, from which the filter starts.
 * A lower nu narrows the density at a given variance, so it then falls only to undo that start.
 */
const LEAST_SQUARES_AFTER_CALM = 1 / 2;

/** A month, over which the start-up still sets the variance, and a volatility can be measured. */
const MONTH = 21;

/** The outputs in each of the filter's rows. */
enum Output {
  sharpness,
  mean,
  variance,
  square,
  count,
}

function meanOf(rows: Float64Array, output: Output, days: number): number {
  let total = 0;
  for (let day = 0; day < days; day++) total += rows[day * Output.count + output];
  return total / days;
}

/** The mean square of the window's first month of scaled returns, about the window's mean. */
function firstMonthOf({ values, columns }: Dataset, { start, statistics }: Window): number {
  const [mean, multiplier] = statistics;
  let total = 0;
  for (let day = 0; day < MONTH; day++) total += (values[(start + day) * columns] * multiplier - mean) ** 2;
  return total / MONTH;
}

/** The median size of the month's changes around a day, in scaled units. It ignores outliers, and the window's mean. */
function spreadAround({ values, columns }: Dataset, { start, length, multipliers }: Window, day: number): number {
  const first = start + Math.max(0, Math.min(day - (MONTH >> 1), length - MONTH - 1));
  const changeOn = (row: number): number => Math.abs(values[(row + 1) * columns] - values[row * columns]);
  return new Float64Array(MONTH).map((_, at) => changeOn(first + at)).sort()[MONTH >> 1] * multipliers[0];
}

/** Says why a maximum of one model is no estimate. */
export class DegeneracyCheck {
  /** Inside these, neither the tails, a mixture's narrowest part nor the filter's memory can make a maximum degenerate. */
  readonly usualSet: readonly Constraint[];
  private readonly tails?: { readonly usual: Constraint; readonly heaviest: Constraint; readonly fault?: string };
  /** The day's log density. For a mixture, which hides a narrow part under a small weight, it is that part's peak. */
  private readonly sharpness: Expression;
  private readonly forgetting?: ForgettingCheck;
  private filter?: SimdFilter;

  constructor(
    private readonly model: Model,
    scope: PluginScope = {},
  ) {
    const { parameters, logDensity } = model.recursion;
    const density = densityOf(model.id, scope);
    if (!density) {
      const { variance, floor } = diffusionOf(model, NARROWEST);
      this.sharpness = multiply(-0.5, log(multiply(2 * Math.PI, variance)));
      this.usualSet = [toConstraint(floor, parameters)];
      return;
    }
    const own = parameters.map((node) => density.parameters.find(({ name }) => name === node.name) ?? node);
    const { tails } = density;
    this.tails = tails && {
      ...tails,
      usual: toConstraint(tails.usual, own),
      heaviest: toConstraint(tails.heaviest, own),
    };
    this.sharpness = logDensity;
    this.forgetting = model.forgetting && new ForgettingCheck(model.recursion, model.forgetting);
    this.usualSet = [this.tails?.usual, model.forgetting].filter((constraint) => constraint !== undefined);
  }

  findFault(dataset: Dataset, point: Point): string | undefined {
    const { tails } = this;
    const { parameters, window } = point;
    const { length } = window;
    const own = this.model.findFault?.(parameters);
    if (own) return own;
    const isHeaviest = tails !== undefined && !isClearOf(tails.heaviest, parameters);
    const isTied = hasManyTies(dataset, window);
    if (isHeaviest && tails.fault && !isTied) return tails.fault;

    const rows = this.runFilter(dataset, point);
    const sharpnessOn = (day: number): number => rows[day * Output.count + Output.sharpness];
    const spikes: number[] = [];
    for (let day = 0; day < length; day++) if (sharpnessOn(day) > SPIKE) spikes.push(day);
    if (isTied && (isHeaviest || spikes.length > 0 || meanOf(rows, Output.variance, length) > INFLATED))
      return `the density collapses onto equal returns, which are ${tiesOf(dataset, window)} of the window's ${length}`;
    // Beside a huge outlier, or under a peg, the returns themselves are that much calmer than the window.
    if (spikes.some((day) => sharpnessOn(day) + Math.log(spreadAround(dataset, window, day)) > SPIKE))
      return 'the density collapses onto some returns, to under a fiftieth of the volatility around them';
    if (
      tails &&
      slackOf(tails.usual, parameters) < 0 &&
      overstates(dataset, window, meanOf(rows, Output.square, length))
    )
      return 'the tails are too heavy to estimate a variance: it is over twice what the residuals show';
    const [mean, variance] = [Output.mean, Output.variance].map((output) => rows[length * Output.count + output]);
    const magnified = this.forgetting?.findFault(dataset, point);
    if (magnified) return magnified;
    const { leastForecast, mostForecast } = safeForecasts(dataset, window);
    if (variance > leastForecast && variance < mostForecast) return undefined;
    return findDayFault(dataset, window, 0, mean, variance, peaksOf(dataset, window, 1)[0]);
  }

  /** The rows go a day past the window, where only the mean and the variance are known. */
  private runFilter({ values, columns }: Dataset, { parameters, window }: Point): Float64Array {
    const { recursion } = this.model;
    const { mean, variance, residual } = recursion;
    this.filter ??= compileSimdFilter(recursion, [this.sharpness, mean, variance, multiply(residual, residual)]);
    return this.filter(parameters, window.statistics, values.subarray(window.start * columns), window.length + 1);
  }
}

/** Whether the mean squared standardized residual is too low for the variance to be believed. */
const overstates = (dataset: Dataset, window: Window, squares: number): boolean =>
  squares < LEAST_SQUARES ||
  (squares < LEAST_SQUARES_AFTER_CALM && firstMonthOf(dataset, window) < LEAST_SQUARES_AFTER_CALM);
