// What a reader of `risk` should know about tomorrow's VaR, beyond its backtest.
import { labelOf } from '../data/series.js';
import { leastLevelOf } from '../statistics/distributions/empirical.js';
import type { History } from './history.js';
import { lowestLevelOf } from './levels.js';
import type { RiskTerms } from './risk-terms.js';

/** The crash of 1987 was about this many forecast volatilities. A larger move is as likely to be an error in the data. */
const LARGEST_RESIDUAL = 10;
/** Basel's least period of observation. */
const YEAR = 250;

/** @param model tomorrow's choice */
export function warningsAbout(history: History, terms: RiskTerms, model: number): string[] {
  const { fits, tomorrow, sample, settings, lastWarnings } = history;
  const last = history.nextReturns.length - 1;
  const { first, row } = fits.rowsOf(last);
  const sizes = fits
    .filteredAt(model, last)
    .residuals(first, row, Math.sqrt(tomorrow.variances[model][last]))
    .map(Math.abs);
  const largest = sizes.reduce((most, size) => Math.max(most, size));
  const day = labelOf(sample, row + 1 - sizes.length + sizes.indexOf(largest));
  return [
    largest > LARGEST_RESIDUAL &&
      `The return of ${typeof day === 'number' ? 'day ' : ''}${day} was ${largest.toFixed(0)} times its forecast volatility, and weighs heavily on these numbers. Check that it is no error in the data.`,
    settings.window < YEAR &&
      `Each fit has only ${settings.window} days, and an update keeps that window. Make a new run once there is more history.`,
    lowestLevelOf(terms.levels) < leastLevelOf(sizes.length) &&
      `A window of ${sizes.length} days is not expected to hold one loss as rare as the lowest level, so that VaR is an extrapolation.`,
    lastWarnings[model] !== null && `In the latest fit, ${lastWarnings[model]}.`,
  ].filter((warning) => warning !== false);
}
