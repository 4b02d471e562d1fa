// What an update has added, as text.
import type { SeriesUpdate, Update } from '../../index.js';
import { alignColumns, formatCount, formatDigits, formatPercent, wrap } from '../text.js';
import { FAILED_MARK, listAlternatives, markedVar } from './coverage.js';
import { describeAssessment } from './risk.js';
import { describeNotes, formatMoney, hasMoney } from './tails.js';

const describeViolations = ({ series, checked, violations }: SeriesUpdate): string[] =>
  violations.map((violation) => {
    const { model, published } = checked.find(({ day }) => day === violation.day) ?? {};
    const source = published ? `as published from ${model}` : `from ${model}, not published`;
    if (violation.loss !== undefined)
      return `VaR violation: ${series}: the position lost ${formatMoney(violation.loss)} on ${violation.day}, more than its ${formatPercent(violation.level)} VaR of ${formatMoney(violation.varAmount)} (${source}).`;
    return `VaR violation: ${series} returned ${formatDigits(violation.return, 4)} on ${violation.day}, below its ${formatPercent(violation.level)} VaR of ${formatDigits(violation.var, 4)} (${source}).`;
  });

function describeChecks({ series, checked, assessment }: SeriesUpdate): string[] {
  const untested = checked.filter(({ model }) => model === null).map(({ day }) => day);
  const unpublished = checked.filter(({ model, published }) => model !== null && !published).length;
  return [
    ...(unpublished > 0
      ? [
          `No VaR had been published for ${formatCount(unpublished)} of the new days of ${series}, so ${assessment ? "the rule's" : "the last leader's"} was tested there.`,
        ]
      : []),
    ...(untested.length > 0 ? [`No model had a VaR of ${series} to test on ${untested.join(', ')}.`] : []),
  ];
}

function describeLeaders(all: readonly SeriesUpdate[]): string[] {
  const { risk: entries, tail } = all.find(({ risk }) => risk.length > 0) ?? all[0];
  const isInMoney = all.some(({ risk }) => hasMoney(risk));
  const names = entries.map(({ level, horizon }) => `${formatPercent(level)}${horizon ? `, ${horizon} days` : ''}`);
  const rows = all.map(({ series, model, origin, added, volatility, risk, backtest }) => [
    series,
    model ?? '-',
    String(origin),
    formatCount(added.length),
    formatDigits(volatility, 4),
    ...entries.map((_, at) =>
      markedVar(
        risk[at]?.var,
        backtest.find(({ level }) => level === entries[at].level),
      ),
    ),
    ...(isInMoney ? entries.map((_, at) => formatMoney(risk[at]?.varAmount)) : []),
  ]);
  const header = [
    'series',
    'model',
    'origin',
    'new days',
    'volatility',
    ...names.map((name) => `VaR ${name} `),
    ...(isInMoney ? names.map((name) => `money ${name}`) : []),
  ];
  const failures = all.flatMap(({ series, backtest }) => listAlternatives(series, backtest));
  return [
    `Tomorrow's forecasts, from each series' leader by QLIKE${tail === 'model' ? '' : `, with the tail ${tail}`}:`,
    '',
    ...alignColumns([header, ...rows], 2),
    '',
    ...describeNotes(all),
    ...(failures.length > 0 ? [FAILED_MARK, ...failures].flatMap(wrap) : []),
  ];
}

export function describeUpdate({ series: all, skipped }: Update): string[] {
  const [violations, assessments] = [
    all.flatMap(describeViolations),
    all.flatMap(({ assessment }) => assessment ?? []),
  ];
  const sentences = [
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
    ...(assessments.length > 0 ? ['To bring the report up to date, run volsweep report.'] : []),
    ...skipped.map(({ name, reason }) => `${name} is not updated: ${reason}`),
  ];
  const forecasts =
    assessments.length > 0 ? describeAssessment({ series: assessments, skipped: [] }) : describeLeaders(all);
  return [...forecasts, ...sentences.flatMap(wrap)];
}
