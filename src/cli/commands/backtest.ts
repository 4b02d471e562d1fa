import { backtest, study } from '../../index.js';
import { defineCommand, openGivenRun } from '../command.js';
import {
  comparisonFlags,
  comparisonOptions,
  jsonFlag,
  levelFlag,
  numberFlag,
  refuseIdle,
  runArgument,
  textFlag,
  topFlag,
  pluginFlag,
} from '../flags.js';
import { jumpRiskFlag, distributionOptions, portfolioFlags } from '../distributions.js';
import { warnOfUpperTail } from '../levels.js';
import { printPaperTables, tableFlag, tableNumbers } from '../paper-tables.js';
import { pathBackendFlags, pathBackendOptions, riskFlags, riskOptions } from '../risk-flags.js';
import { printJson, printLines } from '../text.js';
import { describeLevel } from '../views/backtest.js';
import { printNotesOn } from '../views/tails.js';

export const backtestCommand = defineCommand(
  'backtest <run>',
  'Test the VaR and expected shortfall',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        ...comparisonFlags,
        level: levelFlag,
        ...riskFlags,
        ...pathBackendFlags,
        ...jumpRiskFlag,
        ...portfolioFlags,
        interest: numberFlag('interest', "The yearly cost of capital in the firm's loss (default 0.1)"),
        benchmark: textFlag('benchmark', "What each firm's loss is tested against"),
        table: tableFlag,
        top: topFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example(
        '$0 backtest run --level 0.01 --strategy avg-aic,spec-20',
        'The 1% VaR of the models and of two strategies',
      ),
  async (given) => {
    if (given.table) {
      refuseIdle(
        given,
        [...Object.keys({ ...comparisonFlags, ...riskFlags, ...pathBackendFlags }), 'level', 'benchmark', 'top'],
        '--table',
      );
      const options = {
        tables: tableNumbers(given.table, 'risk'),
        interest: given.interest,
        ...(await distributionOptions(given)),
      };
      return printPaperTables(study(openGivenRun(given), options), given.json);
    }
    if (given.json) refuseIdle(given, ['top'], '--json');
    const result = backtest(openGivenRun(given), {
      ...comparisonOptions(given),
      ...(await distributionOptions(given)),
      ...riskOptions(given),
      ...pathBackendOptions(given),
      levels: given.level,
      interest: given.interest,
      benchmark: given.benchmark,
    });
    warnOfUpperTail(given.level);
    if (given.json) printJson(result);
    else
      printLines(
        result.series
          .flatMap((series) => result.levels.flatMap((level) => describeLevel(series, level, result, given.top)))
          .slice(0, -1),
      );
    if (!given.json) printNotesOn(result.series);
  },
);
