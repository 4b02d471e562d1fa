import { backtest, study } from '../../index.js';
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
import { jumpRiskFlag, lawOptions, portfolioFlags } from '../distributions.js';
import { warnOfUpperTail } from '../levels.js';
import { printPaperTables, tableFlag, tableNumbers } from '../paper-tables.js';
import { printJson, printLines } from '../text.js';
import { describeLevel } from '../views/backtest.js';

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
          .flatMap((series) => result.levels.flatMap((level) => describeLevel(series, level, given.top)))
          .slice(0, -1),
      );
  },
);
