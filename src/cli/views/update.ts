// What an update has added, as text.
import type { Update } from '../../index.js';
import { alignColumns, formatCount, formatDigits, formatPercent, wrap } from '../text.js';

export function describeUpdate({ series: all, skipped }: Update): string[] {
  const rows = all.map(({ series, model, origin, added, volatility, risk }) => [
    series,
    model ?? '-',
    String(origin),
    formatCount(added.length),
    ...[volatility, risk[0]?.var, risk[1]?.var].map((value) => formatDigits(value, 4)),
  ]);
  const violations = all.flatMap(({ series, violations: found }) =>
    found.map(
      (violation) =>
        `VaR violation: ${series} returned ${formatDigits(violation.return, 4)} on ${violation.day}, below its ${formatPercent(violation.level)} VaR of ${formatDigits(violation.var, 4)}.`,
    ),
  );
  const sentences = [
    ...all.flatMap(({ series, revisedFrom }) =>
      revisedFrom === null ? [] : [`${series} is refitted from its revision at ${revisedFrom}.`],
    ),
    ...(violations.length > 0
      ? violations
      : [all.some(({ added }) => added.length > 0) ? 'No VaR violation on the new days.' : 'There are no new days.']),
    ...skipped.map(({ name, reason }) => `${name} is not updated: ${reason}`),
  ];
  const header = ['series', 'model', 'origin', 'new days', 'volatility', 'VaR 1%', 'VaR 5%'];
  return [
    "Tomorrow's forecasts, from each series' leading model by QLIKE:",
    '',
    ...alignColumns([header, ...rows], 2),
    '',
    ...sentences.flatMap(wrap),
  ];
}
