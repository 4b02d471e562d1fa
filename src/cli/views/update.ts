// What an update has added, as text.
import type { SeriesUpdate, Update } from '../../index.js';
import { alignColumns, formatCount, formatDigits, formatPercent, wrap } from '../text.js';
import { FAILED_MARK, hasFailed, markedVar } from './coverage.js';

const describeViolations = ({ series, checked, violations }: SeriesUpdate): string[] =>
  violations.map((violation) => {
    const { model, published } = checked.find(({ day }) => day === violation.day) ?? {};
    const source = published ? `as published from ${model}` : `from ${model}, not published`;
    return `VaR violation: ${series} returned ${formatDigits(violation.return, 4)} on ${violation.day}, below its ${formatPercent(violation.level)} VaR of ${formatDigits(violation.var, 4)} (${source}).`;
  });

function describeChecks({ series, checked }: SeriesUpdate): string[] {
  const untested = checked.filter(({ model }) => model === null).map(({ day }) => day);
  const unpublished = checked.filter(({ model, published }) => model !== null && !published).length;
  return [
    ...(unpublished > 0
      ? [
          `No VaR had been published for ${formatCount(unpublished)} of the new days of ${series}, so the last leader's was tested there.`,
        ]
      : []),
    ...(untested.length > 0 ? [`No model had a VaR of ${series} to test on ${untested.join(', ')}.`] : []),
  ];
}

export function describeUpdate({ series: all, skipped }: Update): string[] {
  const rows = all.map(({ series, model, origin, added, volatility, risk, backtest }) => [
    series,
    model ?? '-',
    String(origin),
    formatCount(added.length),
    formatDigits(volatility, 4),
    ...[0, 1].map((at) => markedVar(risk[at]?.var, backtest[at])),
  ]);
  const violations = all.flatMap(describeViolations);
  const sentences = [
    ...(all.some(({ backtest }) => backtest.some(hasFailed)) ? [FAILED_MARK] : []),
    ...all.flatMap(({ series, revisedFrom }) =>
      revisedFrom === null ? [] : [`${series} is refitted from its revision at ${revisedFrom}.`],
    ),
    ...(violations.length > 0
      ? violations
      : [
          all.some(({ checked }) => checked.length > 0)
            ? 'No VaR violation on the new days.'
            : 'There are no new days.',
        ]),
    ...all.flatMap(describeChecks),
    ...skipped.map(({ name, reason }) => `${name} is not updated: ${reason}`),
  ];
  const header = ['series', 'model', 'origin', 'new days', 'volatility', 'VaR 1% ', 'VaR 5% '];
  return [
    "Tomorrow's forecasts, from each series' leader by QLIKE:",
    '',
    ...alignColumns([header, ...rows], 2),
    '',
    ...sentences.flatMap(wrap),
  ];
}
