// A backtest as text.
import type { Backtest, SeriesBacktest, Tested } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, formatPercent, leaders, wrap } from '../text.js';
import { describeAlternative, formatRate, verdictText } from './coverage.js';
import { describeEnding } from './ended.js';
import { formatMoney } from './tails.js';

export const TESTS = {
  Kupiec: 'kupiec',
  indep: 'independence',
  cond: 'conditional',
  binom: 'binomial',
  z: 'z',
  DQ: 'dynamicQuantile',
  dur: 'duration',
  ES: 'shortfall',
  AS: 'acerbiSzekely',
  KS: 'kolmogorovSmirnov',
  Kuiper: 'kuiper',
} as const;

/** Basel's zones are of the 1% VaR alone. */
export const BASEL_LEVEL = 0.01;
const BASEL_DAYS = 250;
const ZONE_OF_FEWER = `traffic light, and no Basel zone, which takes ${BASEL_DAYS} days. It is that`;

export const zoneText = (light: Tested['trafficLight'] | undefined): string =>
  light ? `${light.zone} (${light.violations})` : '-';

/** For a table whose rows may have different numbers of days. */
export const ZONE_NOTE = `The zone is Basel's traffic light of the ${formatPercent(BASEL_LEVEL)} VaR, with its violations, over the last ${BASEL_DAYS} tested days. Over fewer it is no Basel zone.`;

export const formatPValue = (test: Tested['kupiec']): string => formatDecimals(test?.pValue, 3).replace(/^0/, '');

/** Which VaR it is, without its level. */
export const termsText = ({ horizon, tail }: Backtest): string =>
  `VaR${horizon > 1 ? ` of ${horizon} days` : ''}${tail === 'model' ? '' : ` with the tail ${tail}`}`;

type BacktestColumns = Readonly<Record<string, (row: Tested) => string>>;

function coverageColumns(rows: readonly Tested[], level: number): BacktestColumns {
  const recent = Math.max(...rows.map(({ trafficLight }) => trafficLight?.days ?? 0));
  return {
    model: ({ model }) => model,
    days: ({ days }) => formatCount(days),
    ...(rows.some(({ missingDays }) => missingDays > 0) && { missing: ({ missingDays }) => formatCount(missingDays) }),
    violations: ({ violations }) => formatCount(violations),
    'rate %': ({ rate }) => formatRate(rate),
    'tick loss': ({ tickLoss }) => formatDigits(tickLoss, 4),
    'firm loss': ({ firmLoss }) => formatDigits(firmLoss, 4),
    ...(rows.some(({ firmLossTest }) => firmLossTest) && {
      'DM p': ({ firmLossTest }) => formatDecimals(firmLossTest?.pValue, 3),
    }),
    ...(rows.some(({ meanVarAmount }) => typeof meanVarAmount === 'number') && {
      'mean VaR, money': ({ meanVarAmount }) => formatMoney(meanVarAmount),
    }),
    ...(level === BASEL_LEVEL &&
      recent > 0 && { [`last ${recent}`]: ({ trafficLight }: Tested) => zoneText(trafficLight) }),
  };
}

const testRow = (row: Tested): string[] => [row.model, ...Object.values(TESTS).map((name) => formatPValue(row[name]))];

function describeLevel(
  { series, sharedDays, results, alternatives }: SeriesBacktest,
  level: number,
  all: Backtest,
  top: number | undefined,
): string[] {
  const { horizon } = all;
  const rows = results.filter((row) => row.level === level);
  const tested = rows.filter(({ days }) => days > 0);
  if (tested.length === 0) return [`${series}: no ${formatPercent(level)} VaR has been followed by a return yet.`, ''];
  const { shown, note } = leaders(rows, top);
  const passing = tested.filter(({ passes }) => passes);
  const columns = coverageColumns(shown, level);
  const recent = Object.keys(columns).find((name) => name.startsWith('last'));
  const gapped = rows.filter(({ missingDays }) => missingDays > 0).length;
  const sentences = [
    ...(recent
      ? [
          `"${recent}" is the ${recent === `last ${BASEL_DAYS}` ? 'Basel zone' : ZONE_OF_FEWER} of those days alone, with their violations.`,
        ]
      : []),
    ...(gapped > 0
      ? [
          `${formatCount(gapped)} had no VaR on some days. Such a day is judged by the worst VaR that could stand in: any model's, or its own latest. One that misses over a tenth of the days cannot pass.`,
        ]
      : []),
    `${formatCount(passing.length)} of ${formatCount(tested.length)} pass both ${horizon === 1 ? 'the binomial' : "Kupiec's"} and the independence test at 5%.` +
      (passing.length > 0 ? ` Of those, ${passing[0].model} has the smallest tick loss.` : ''),
    ...alternatives.flatMap((entry) => (entry.level === level ? describeAlternative(level, entry.alternative) : [])),
    ...(horizon > 1 ? ['The periods overlap, and the tests allow for that.'] : []),
  ];
  return [
    ...wrap(
      `${series}: ${formatPercent(level)} ${termsText(all)}, in order of tick loss over ${formatCount(sharedDays)} shared days`,
    ),
    '',
    ...alignColumns([Object.keys(columns), ...shown.map((row) => Object.values(columns).map((show) => show(row)))]),
    '',
    ...alignColumns([['p-values', ...Object.keys(TESTS)], ...shown.map(testRow)]),
    ...note,
    '',
    ...sentences.flatMap(wrap),
    '',
  ];
}

function describeRule({ series, rule = [] }: SeriesBacktest, all: Backtest): string[] {
  const tested = rule.filter(({ days }) => days > 0);
  if (tested.length === 0) return [];
  const rows = tested.map(({ level, days, violationRate, trafficLight, passes, fault }) => [
    formatPercent(level),
    verdictText(passes) + (fault ? `: ${fault}` : ''),
    formatCount(days),
    formatRate(violationRate),
    zoneText(level === BASEL_LEVEL ? trafficLight : null),
  ]);
  return [
    ...wrap(`${series}: the ${termsText(all)} that the rule chose each day from what was known then`),
    '',
    ...alignColumns([['level', 'backtest', 'days', 'rate %', 'zone'], ...rows], 2),
    '',
  ];
}

export const describeSeries = (series: SeriesBacktest, all: Backtest, top: number | undefined): string[] =>
  [
    ...describeRule(series, all),
    ...all.levels.flatMap((level) => describeLevel(series, level, all, top)),
    ...(series.ended ? [...describeEnding(series), ''] : []),
  ].slice(0, -1);
