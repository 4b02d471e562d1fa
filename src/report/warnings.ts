// What a reader should know before trusting the answer.
import { levelText } from '../results/levels.js';
import type { Run } from '../results/run.js';
import type { Summary } from '../results/summary.js';
import { choiceText } from '../results/verdict.js';
import { timeAxis } from './chart.js';
import { endingWarnings } from './ended.js';
import type { Detail } from './findings.js';
import { count, counted, digits, percent, someOf } from './format.js';
import { markup, note, type Markup } from './markup.js';
import { SIGNIFICANCE } from './conclusion.js';

const MOST_STORED_WARNINGS = 12;
const FEW_DAYS = 250;
const MANY_ZEROS = 0.1;
const OUTLYING_DEVIATIONS = 10;
const LONG_GAP_DAYS = 14;

export function runWarnings(run: Run, { fits, failed, reasons, withheld, warned, skipped }: Summary): string[] {
  const why = Object.entries(reasons).map(([reason, times]) => `${reason} (${count(times)})`);
  const untold = run.warnings.length - MOST_STORED_WARNINGS;
  return [
    ...run.warnings.slice(0, MOST_STORED_WARNINGS),
    untold > 0 && `The run's manifest has ${counted(untold, 'more warning')} about the data.`,
    failed > 0 && `${count(failed)} of ${counted(fits, 'fit')} failed and gave no forecast: ${why.join('; ')}.`,
    withheld > 0 && `${counted(withheld, 'forecast')} between refits could not be used.`,
    warned > 0 &&
      `In ${count(warned)} of ${counted(fits, 'fit')}, a parameter is not identified, or a maximum that is nearly as high gives another forecast. The table of fits says which.`,
    skipped.length > 0 && `Left out of the sweep: ${someOf(skipped.map(({ name, reason }) => `${name} (${reason})`))}.`,
  ].filter((warning) => warning !== false);
}

function dataWarnings({ paths, leader, unit }: Detail): (string | false)[] {
  const { returns, origins, volatilities } = paths;
  const zeros = returns.filter((value) => value === 0).length / returns.length;
  const outliers = [...returns.keys()]
    .filter((at) => Math.abs(returns[at]) > OUTLYING_DEVIATIONS * (volatilities.get(leader)?.[at] ?? NaN))
    .map((at) => `${origins[at + 1]} (${digits(returns[at])}${unit})`);
  const { x, xKind } = timeAxis(origins);
  const gaps = origins.filter((_, at) => xKind === 'date' && x[at + 1] - x[at] > LONG_GAP_DAYS).map(String);
  return [
    zeros > MANY_ZEROS && `${percent(zeros)} of the returns are exactly zero, so the prices may be stale.`,
    outliers.length > 0 &&
      `Check the data where a return is over ${OUTLYING_DEVIATIONS} times its forecast volatility: ${someOf(outliers)}.`,
    gaps.length > 0 && `The data skip more than ${LONG_GAP_DAYS} days after ${someOf(gaps)}.`,
  ];
}

function riskWarnings({ tests, leader, tomorrow }: Detail): string[] {
  return tests
    .filter(({ model, passes }) => model === leader && passes === false)
    .map(({ level, rate, binomial, tickLoss }) => {
      const byRate = (binomial?.pValue ?? 1) < SIGNIFICANCE;
      const cause = byRate
        ? `, too ${(rate ?? 0) > level ? 'often' : 'seldom'} to be chance`
        : tickLoss === null
          ? ', and was missing on too many'
          : ', and the violations came in clusters';
      const alternative = tomorrow?.backtest.find((coverage) => coverage.level === level)?.alternative;
      const advice = alternative
        ? `That of ${choiceText(alternative)} passes.`
        : 'No leading model passes with another tail; volsweep risk tries more models.';
      return `The leader's ${levelText(level)} VaR was violated on ${percent(rate, 1)} of days${cause}. ${advice}`;
    });
}

export function seriesWarnings(detail: Detail): string[] {
  const { days, uncoveredDays, ranking, unranked } = detail.ranking;
  const charged = ranking.filter(({ missingDays }) => missingDays > 0);
  return [
    ...endingWarnings(detail.summary),
    charged.length > 0 &&
      `A day without a forecast is charged the worst loss of that day. This applies to ${someOf(charged.map(({ model, missingDays }) => `${model} (${counted(missingDays, 'day')})`))}.`,
    uncoveredDays > 0 && `The ranking leaves out ${counted(uncoveredDays, 'day')} on which no model had a forecast.`,
    days > 0 && days < FEW_DAYS && `With only ${counted(days, 'day')} scored, the ranking and the tests say little.`,
    days > 0 &&
      unranked.length > 0 &&
      `Not ranked, for lack of usable forecasts: ${someOf(unranked.map(({ model }) => model))}.`,
    ...riskWarnings(detail),
    ...dataWarnings(detail),
  ].filter((warning) => warning !== false);
}

export const warningList = (warnings: readonly string[]): Markup =>
  warnings.length > 0
    ? markup`<div class="warnings"><h3>Warnings</h3><ul>${warnings.map((text) => markup`<li>${text}</li>`)}</ul></div>`
    : note('No fit failed, and the checks on the data found nothing.');
