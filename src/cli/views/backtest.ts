// A backtest as text.
import type { Backtest, SeriesBacktest, Tested } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, formatPercent, leaders, wrap } from '../text.js';
import { describeAlternative } from './coverage.js';
import { formatMoney } from './tails.js';

const TESTS = {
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
const BASEL_LEVEL = 0.01;
const BASEL_DAYS = 250;
const ZONE_OF_FEWER = `traffic light, and no Basel zone, which takes ${BASEL_DAYS} days. It is that`;

type BacktestColumns = Readonly<Record<string, (row: Tested) => string>>;

function coverageColumns(rows: readonly Tested[], level: number): BacktestColumns {
  const recent = Math.max(...rows.map(({ trafficLight }) => trafficLight?.days ?? 0));
  const zoneOf = ({ trafficLight: light }: Tested): string => (light ? `${light.zone} (${light.violations})` : '-');
  return {
    model: ({ model }) => model,
    days: ({ days }) => formatCount(days),
    ...(rows.some(({ missingDays }) => missingDays > 0) && { missing: ({ missingDays }) => formatCount(missingDays) }),
    violations: ({ violations }) => formatCount(violations),
    'rate %': ({ rate }) => formatDecimals(rate === null ? null : 100 * rate, 2),
    'tick loss': ({ tickLoss }) => formatDigits(tickLoss, 4),
    'firm loss': ({ firmLoss }) => formatDigits(firmLoss, 4),
    ...(rows.some(({ firmLossTest }) => firmLossTest) && {
      'DM p': ({ firmLossTest }) => formatDecimals(firmLossTest?.pValue, 3),
    }),
    ...(rows.some(({ meanVarAmount }) => typeof meanVarAmount === 'number') && {
      'mean VaR, money': ({ meanVarAmount }) => formatMoney(meanVarAmount),
    }),
    ...(level === BASEL_LEVEL && recent > 0 && { [`last ${recent}`]: zoneOf }),
  };
}

const testRow = (row: Tested): string[] => [
  row.model,
  ...Object.values(TESTS).map((name) => formatDecimals(row[name]?.pValue, 3).replace(/^0/, '')),
];

export function describeLevel(
  { series, sharedDays, results, alternatives }: SeriesBacktest,
  level: number,
  { horizon, tail }: Backtest,
  top: number | undefined,
): string[] {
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
      `${series}: ${formatPercent(level)} VaR${horizon > 1 ? ` of ${horizon} days` : ''}${tail === 'model' ? '' : ` with the tail ${tail}`}, in order of tick loss over ${formatCount(sharedDays)} shared days`,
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
