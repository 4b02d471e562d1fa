import { backtest, study, type SeriesBacktest, type Tested } from '../../index.js';
import { defineCommand } from '../command.js';
import {
  fieldFlags,
  fieldOptions,
  jsonFlag,
  levelFlag,
  numberFlag,
  refuseIdle,
  runArgument,
  textFlag,
  topFlag,
} from '../flags.js';
import { jumpRiskFlag, lawOptions, portfolioFlags } from '../laws.js';
import { warnOfUpperTail } from '../levels.js';
import { printPaperTables, tableFlag, tableNumbers } from '../paper-tables.js';
import {
  alignColumns,
  formatCount,
  formatDecimals,
  formatDigits,
  formatPercent,
  leaders,
  printJson,
  printLines,
  wrap,
} from '../text.js';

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

function describe({ series, sharedDays, results }: SeriesBacktest, level: number, top: number | undefined): string[] {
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

export const backtestCommand = defineCommand(
  'backtest <run>',
  'Test the VaR and expected shortfall',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        ...fieldFlags,
        level: levelFlag,
        ...jumpRiskFlag,
        ...portfolioFlags,
        interest: numberFlag('interest', "The yearly cost of capital in the firm's loss (default 0.1)"),
        benchmark: textFlag('benchmark', "What each firm's loss is tested against"),
        table: tableFlag,
        top: topFlag,
        ...jsonFlag,
      })
      .example(
        '$0 backtest run --level 0.01 --strategy avg-aic,spec-20',
        'The 1% VaR of the models and of two strategies',
      ),
  async (given) => {
    if (given.table) {
      refuseIdle(given, [...Object.keys(fieldFlags), 'level', 'benchmark', 'top'], '--table');
      const options = {
        tables: tableNumbers(given.table, 'risk'),
        interest: given.interest,
        ...(await lawOptions(given)),
      };
      return printPaperTables(study(given.run, options), given.json);
    }
    if (given.json) refuseIdle(given, ['top'], '--json');
    const result = backtest(given.run, {
      ...fieldOptions(given),
      ...(await lawOptions(given)),
      levels: given.level,
      interest: given.interest,
      benchmark: given.benchmark,
    });
    warnOfUpperTail(given.level);
    if (given.json) printJson(result);
    else
      printLines(
        result.series
          .flatMap((series) => result.levels.flatMap((level) => describe(series, level, given.top)))
          .slice(0, -1),
      );
  },
);
