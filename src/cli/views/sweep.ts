// The summary of a sweep as text.
import type { SeriesSummary, Summary } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, formatPercent, wrap } from '../text.js';
import { describeFailures, FAILED_MARK, hasFailed, listAlternatives, markedVar } from './coverage.js';
import { describeEnding, describeEndings, markedSeries } from './ended.js';
import { unitsText } from './tails.js';

const LEADERS_SHOWN = 10;

function describeLeader({ leader, units, ended }: SeriesSummary): string[] {
  const next = (what: string): string => (ended ? `The ${what} for the day after ${ended}` : `Tomorrow's ${what}`);
  if (!leader) return [`${next('volatility')} is unknown: every model failed at the last origin.`];
  const { model, kind, volatility, annualVolatility, risk, backtest } = leader;
  const tails = risk.map((tail) => `${formatDigits(tail.var, 4)} at ${formatPercent(tail.level)}`);
  return [
    ...(kind === 'strategy' ? [`${model} leads. It is a strategy, which picks or averages the models each day.`] : []),
    `${next('volatility')}: ${formatDigits(volatility, 4)} a day, or ${formatDigits(annualVolatility, 4)} a year, ${unitsText(units)} (${model}).`,
    `${next('VaR')}: ${tails.join(' and ')}.`,
    ...describeFailures(model, backtest),
  ];
}

function describeSeries(summary: SeriesSummary): string[] {
  const { series, origins, firstOrigin, lastOrigin, scoredDays, leader, models } = summary;
  const rows = [...(leader?.kind === 'strategy' ? [{ ...leader, failed: null }] : []), ...models]
    .sort((left, right) => (left.qlike ?? Number.MAX_VALUE) - (right.qlike ?? Number.MAX_VALUE))
    .slice(0, LEADERS_SHOWN)
    .map(({ model, qlike, failed, volatility }) => [
      model,
      formatDecimals(qlike, 5),
      failed === null ? '-' : formatCount(failed),
      formatDigits(volatility, 4),
    ]);
  const unranked = models.filter(({ qlike }) => qlike === null).length;
  return [
    `${series}: ${formatCount(origins)} origins, ${firstOrigin} to ${lastOrigin}`,
    ...describeEnding(summary),
    scoredDays > 0
      ? `Leading models by one-step QLIKE over ${formatCount(scoredDays)} days (smaller is better):`
      : 'No forecast can be scored yet, so the models are not ranked:',
    '',
    ...alignColumns([['model', 'QLIKE', 'failed', 'next volatility'], ...rows]),
    '',
    ...(scoredDays > 0 && unranked > 0 ? [`${unranked} of the models failed too often to be ranked.`] : []),
    ...describeLeader(summary).flatMap(wrap),
    '',
  ];
}

function describeUniverse(all: readonly SeriesSummary[]): string[] {
  const rows = all.map(({ series, ended, origins, leader, models }) => [
    markedSeries({ series, ended }),
    leader?.model ?? '-',
    formatCount(origins),
    formatDecimals(leader?.qlike, 5),
    formatCount(models.reduce((total, { failed }) => total + failed, 0)),
    formatDigits(leader?.volatility, 4),
    ...[0, 1].map((at) => markedVar(leader?.risk[at].var, leader?.backtest[at])),
  ]);
  const header = ['series', 'model', 'origins', 'QLIKE', 'failed', 'next volatility', 'VaR 1% ', 'VaR 5% '];
  return [
    `Each series' leader by one-step QLIKE, and its forecast for ${all.some(({ ended }) => ended) ? 'its next day' : 'tomorrow'}:`,
    '',
    ...alignColumns([header, ...rows], 2),
    ...describeEndings(all),
    '',
    ...(all.some(({ leader }) => leader?.backtest.some(hasFailed))
      ? [
          ...[
            FAILED_MARK,
            ...all.flatMap(({ series, leader }) => listAlternatives(series, leader?.backtest ?? [])),
          ].flatMap(wrap),
          '',
        ]
      : []),
  ];
}

export const describeSweep = (
  { series, fits, failed, reasons, withheld, warned, skipped }: Summary,
  out: string,
): string[] => [
  ...(series.length > 1 ? describeUniverse(series) : series.flatMap(describeSeries)),
  ...skipped.flatMap(({ name, reason }) => wrap(`${name} is left out: ${reason}`)),
  `${formatCount(fits)} fits, ${formatCount(failed)} failed. The run is stored in ${out}`,
  ...Object.entries(reasons).map(([reason, count]) => `  ${formatCount(count)}: ${reason}`),
  ...(withheld > 0 ? [`${formatCount(withheld)} forecasts between refits were unusable, and are left empty.`] : []),
  ...(failed + withheld > 0 ? ['A model with no forecast for a day is charged the worst loss of that day.'] : []),
  ...(warned > 0
    ? wrap(
        `${formatCount(warned)} of ${formatCount(fits)} fits ${warned === 1 ? 'has' : 'have'} a warning: a parameter is not identified, or a maximum that is nearly as high gives another forecast. export --table fits says which.`,
      )
    : []),
];
