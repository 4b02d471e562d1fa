// A backtest as text.
import type { SeriesBacktest, Tested } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, formatPercent, leaders, wrap } from '../text.js';

const TESTS = {
  Kupiec: 'kupiec',
  indep: 'independence',
  cond: 'conditional',
  binom: 'binomial',
  z: 'z',
  DQ: 'dynamicQuantile',
  ES: 'shortfall',
  KS: 'kolmogorovSmirnov',
  Kuiper: 'kuiper',
} as const;

const SIGNIFICANCE = 0.05;

const coverageRow = (row: Tested): string[] => [
  row.model,
  formatCount(row.days),
  formatCount(row.violations),
  formatDecimals(row.rate === null ? null : 100 * row.rate, 2),
  row.trafficLight?.zone ?? '-',
  formatDigits(row.tickLoss, 4),
  formatDigits(row.firmLoss, 4),
  formatDecimals(row.firmLossTest?.pValue, 3),
];

const testRow = (row: Tested): string[] => [
  row.model,
  ...Object.values(TESTS).map((name) => formatDecimals(row[name]?.pValue, 3).replace(/^0/, '')),
];

export function describeLevel(
  { series, sharedDays, results }: SeriesBacktest,
  level: number,
  top: number | undefined,
): string[] {
  const rows = results.filter((row) => row.level === level);
  const tested = rows.filter(({ days }) => days > 0);
  if (tested.length === 0) return [`${series}: no ${formatPercent(level)} VaR has been followed by a return yet.`, ''];
  const { shown, note } = leaders(rows, top);
  const holds = ({ binomial, independence }: Tested): boolean =>
    [binomial, independence].every((test) => !test || test.pValue >= SIGNIFICANCE);
  const compared = rows.some(({ firmLossTest }) => firmLossTest);
  const passing = tested.filter(holds);
  return [
    ...wrap(
      `${series}: ${formatPercent(level)} VaR, in order of tick loss over ${formatCount(sharedDays)} shared days`,
    ),
    '',
    ...alignColumns(
      [
        ['model', 'days', 'violations', 'rate %', 'Basel', 'tick loss', 'firm loss', 'DM p'],
        ...shown.map(coverageRow),
      ].map((row) => (compared ? row : row.slice(0, -1))),
    ),
    '',
    ...alignColumns([['p-values', ...Object.keys(TESTS)], ...shown.map(testRow)]),
    ...note,
    '',
    ...wrap(
      `${formatCount(passing.length)} of ${formatCount(tested.length)} pass both the binomial and the independence test at ${formatPercent(SIGNIFICANCE)}.` +
        (passing.length > 0 ? ` Of those, ${passing[0].model} has the smallest tick loss.` : ''),
    ),
    '',
  ];
}
