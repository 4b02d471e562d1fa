// The summary of a sweep as text.
import type { SeriesSummary, Summary } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, wrap } from '../text.js';

const LEADERS_SHOWN = 10;

function describeSeries({ series, origins, firstOrigin, lastOrigin, scoredDays, models }: SeriesSummary): string[] {
  const rows = models
    .slice(0, LEADERS_SHOWN)
    .map(({ model, qlike, failed, volatility }) => [
      model,
      formatDecimals(qlike, 5),
      formatCount(failed),
      formatDigits(volatility, 4),
    ]);
  const unranked = models.filter(({ qlike }) => qlike === null).length;
  const leader = models.find(({ volatility }) => volatility !== null);
  return [
    `${series}: ${formatCount(origins)} origins, ${firstOrigin} to ${lastOrigin}`,
    scoredDays > 0
      ? `Leading models by one-step QLIKE over ${formatCount(scoredDays)} days (smaller is better):`
      : 'No forecast can be scored yet, so the models are not ranked:',
    '',
    ...alignColumns([['model', 'QLIKE', 'failed', 'next volatility'], ...rows]),
    '',
    ...(scoredDays > 0 && unranked > 0 ? [`${unranked} of the models failed too often to be ranked.`] : []),
    ...wrap(
      leader
        ? `Tomorrow's volatility: ${formatDigits(leader.volatility, 4)} a day, in the returns' units (${leader.model}).`
        : "Tomorrow's volatility is unknown: every model failed at the last origin.",
    ),
    '',
  ];
}

function describeUniverse(all: readonly SeriesSummary[]): string[] {
  const rows = all.map(({ series, origins, models }) => {
    const leader = models.find(({ volatility }) => volatility !== null);
    const failed = models.reduce((total, model) => total + model.failed, 0);
    return [
      series,
      leader?.model ?? '-',
      formatCount(origins),
      formatDecimals(leader?.qlike, 5),
      formatCount(failed),
      formatDigits(leader?.volatility, 4),
    ];
  });
  return [
    "Each series' leading model by one-step QLIKE, and tomorrow's volatility:",
    '',
    ...alignColumns([['series', 'model', 'origins', 'QLIKE', 'failed', 'next volatility'], ...rows], 2),
    '',
  ];
}

export const describeSweep = ({ series, fits, failed, reasons, withheld, skipped }: Summary, out: string): string[] => [
  ...(series.length > 1 ? describeUniverse(series) : series.flatMap(describeSeries)),
  ...skipped.flatMap(({ name, reason }) => wrap(`${name} is left out: ${reason}`)),
  `${formatCount(fits)} fits, ${formatCount(failed)} failed. The run is stored in ${out}`,
  ...Object.entries(reasons).map(([reason, count]) => `  ${formatCount(count)}: ${reason}`),
  ...(withheld > 0 ? [`${formatCount(withheld)} forecasts between refits were unusable, and are left empty.`] : []),
];
