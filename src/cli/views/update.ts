// What an update has added, as text.
import type { SeriesUpdate, Update } from '../../index.js';
import { alignColumns, formatCount, formatDigits, formatPercent, wrap } from '../text.js';
import { FAILED_MARK, listAlternatives, markedVar } from './coverage.js';
import { describeEndings, markedSeries } from './ended.js';
import { describeAssessment } from './risk.js';
import { describeNotes, formatMoney, hasMoney } from './tails.js';

const describeViolations = ({ series, checked, violations }: NonNullable<Update['earlier']>[number]): string[] =>
  violations.map((violation) => {
    const { model, published } = checked.find(({ day }) => day === violation.day) ?? {};
    const source = published ? `as published from ${model}` : `from ${model}, not published`;
    if (violation.loss !== undefined)
      return `VaR violation: ${series}: the position lost ${formatMoney(violation.loss)} on ${violation.day}, more than its ${formatPercent(violation.level)} VaR of ${formatMoney(violation.varAmount)} (${source}).`;
    return `VaR violation: ${series} returned ${formatDigits(violation.return, 4)} on ${violation.day}, below its ${formatPercent(violation.level)} VaR of ${formatDigits(violation.var, 4)} (${source}).`;
  });

function describeChecks({ series, checked, assessment }: SeriesUpdate): string[] {
  const untested = checked.filter(({ model }) => model === null).map(({ day }) => day);
  const unpublished = checked.filter(({ model, published }) => model !== null && !published);
  const sources = [...new Set(unpublished.map(({ model }) => model))].join(' or ');
  return [
    ...(unpublished.length > 0
      ? [
          `No VaR had been published for ${formatCount(unpublished.length)} of the new days of ${series}, so ${assessment ? "the rule's" : `that of ${sources}`} was tested there.`,
        ]
      : []),
    ...(untested.length > 0 ? [`No model had a VaR of ${series} to test on ${untested.join(', ')}.`] : []),
  ];
}

const titleOf = ({ pinned, tail }: SeriesUpdate): string =>
  `Tomorrow's forecasts, from ${pinned ? `the pinned ${pinned}` : "each series' leader by QLIKE"}${tail === 'model' ? '' : `, with the tail ${tail}`}:`;

const riskNamesOf = ({ risk }: SeriesUpdate): string[] =>
  risk.map(({ level, horizon }) => `${formatPercent(level)}${horizon ? `, ${horizon} days` : ''}`);

/** For series whose VaRs are on the same terms. */
function describeForecasts(all: readonly SeriesUpdate[]): string[] {
  const [names, isInMoney] = [riskNamesOf(all[0]), all.some(({ risk }) => hasMoney(risk))];
  const rows = all.map((one) => [
    markedSeries(one),
    one.model ?? '-',
    String(one.origin),
    one.isNew ? 'all' : formatCount(one.added.length),
    formatDigits(one.volatility, 4),
    ...one.risk.map((risk) =>
      markedVar(
        risk.var,
        one.backtest.find(({ level }) => level === risk.level),
      ),
    ),
    ...(isInMoney ? one.risk.map(({ varAmount }) => formatMoney(varAmount)) : []),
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
  return [...wrap(titleOf(all[0])), '', ...alignColumns([header, ...rows], 2), ''];
}

function describeLeaders(all: readonly SeriesUpdate[]): string[] {
  const groups = new Map<string, SeriesUpdate[]>();
  for (const one of all.filter(({ model }) => model !== null)) {
    const key = `${titleOf(one)} ${riskNamesOf(one)}`;
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  const failures = all.flatMap(({ series, backtest }) => listAlternatives(series, backtest));
  return [
    ...[...groups.values()].flatMap(describeForecasts),
    ...describeEndings(all),
    ...describeNotes(all),
    ...(failures.length > 0 ? [FAILED_MARK, ...failures].flatMap(wrap) : []),
  ];
}

/** A longer list would hide the alerts. */
const MOST_WEIGHTS_SHOWN = 8;

function describeWeights({ weights }: SeriesUpdate, { remembered }: Update): string[] {
  if (!weights) return [];
  const held = Object.entries(weights).filter(([, weight]) => weight !== 0);
  if ((remembered?.weights ?? 'equal') === 'equal')
    return [
      `The VaR is of equal weights in the ${held.length} assets. Give yours once with --weights, and the run keeps them.`,
    ];
  const shown = held.slice(0, MOST_WEIGHTS_SHOWN).map(([asset, weight]) => `${asset} ${Number(weight.toPrecision(7))}`);
  return [
    `The weights are ${shown.join(', ')}${held.length > shown.length ? ` and ${held.length - shown.length} more` : ''}.`,
  ];
}

function describeChange({ series, origin, revisedFrom, isNew, model, pinned }: SeriesUpdate): string[] {
  return [
    isNew && `${series} is new to the run.`,
    revisedFrom !== null && `${series} is refitted from its revision at ${revisedFrom}.`,
    model === null &&
      `No VaR is published for ${series}, as ${pinned ? `the pinned ${pinned} has no` : 'no model has a'} forecast from ${origin}.`,
  ].filter((sentence) => typeof sentence === 'string');
}

function describeNight({ series: all, earlier = [] }: Update): string[] {
  const violations = [...all, ...earlier].flatMap(describeViolations);
  const isChecked = violations.length > 0 || all.some(({ checked }) => checked.length > 0);
  const isRepeat = all.every(({ added, revisedFrom }) => added.length === 0 && revisedFrom === null);
  if (!isChecked) return isRepeat ? ['There are no new days.'] : [];
  return [
    ...(isRepeat ? ['There are no new days, so these are the checks of the last ones.'] : []),
    ...(violations.length > 0 ? violations : [`No VaR violation on ${isRepeat ? 'those' : 'the new'} days.`]),
  ];
}

const ALARMS = {
  violation: 'a VaR was violated',
  skipped: 'there is no VaR for tomorrow',
  stale: 'the data has no new day',
};

export const describeAlarm = ({ cause, series }: NonNullable<Update['alarms']>[number]): string =>
  `--fail-on ${cause}: ${ALARMS[cause]} for ${series.join(', ')}`;

export function describeUpdate(update: Update): string[] {
  const { series: all, skipped, ended = {} } = update;
  const assessments = all.flatMap(({ assessment }) => assessment ?? []);
  const endOf = (name: string): string => (Object.hasOwn(ended, name) ? `. Its data ends on ${ended[name]}` : '');
  const retired = (update.retired ?? []).map((name) =>
    Object.hasOwn(ended, name) ? `${name} (${ended[name]})` : name,
  );
  const sentences = [
    ...all.flatMap((one) => [...describeChange(one), ...(one.assessment ? [] : describeWeights(one, update))]),
    ...describeNight(update),
    ...all.flatMap(describeChecks),
    ...(assessments.length > 0 ? ['To bring the report up to date, run volsweep report.'] : []),
    ...skipped.map(({ name, reason }) => `${name} is not updated: ${reason}${endOf(name)}`),
    ...(retired.length > 0 ? [`Retired: ${retired.join(', ')}.`] : []),
  ];
  return [
    ...(assessments.length > 0 ? describeAssessment({ series: assessments, skipped: [] }) : []),
    ...describeLeaders(all.filter(({ assessment }) => !assessment)),
    ...sentences.flatMap(wrap),
  ];
}
