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
  seriesFlag,
  textFlag,
  topFlag,
  pluginFlag,
} from '../flags.js';
import { jumpRiskFlag, distributionOptions, portfolioFlags } from '../distributions.js';
import { warnOfUpperTail } from '../levels.js';
import { printPaperTables, tableFlag, tableNumbers } from '../paper-tables.js';
import { pathBackendFlags, pathBackendOptions, riskFlags, riskOptions } from '../risk-flags.js';
import { printJson, printLines } from '../text.js';
import { describeSeries } from '../views/backtest.js';
import { describeUniverse } from '../views/backtest-universe.js';
import { describePublished } from '../views/published.js';
import { printNotesOn } from '../views/tails.js';

/** These are about the models' VaRs, and neither a paper's tables nor the published VaRs have a use for them. */
const MODEL_FLAGS = [...Object.keys({ ...comparisonFlags, ...riskFlags, ...pathBackendFlags }), 'benchmark', 'top'];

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
        published: { type: 'boolean', describe: 'Test the VaRs that sweep, risk and update printed' },
        table: tableFlag,
        top: topFlag,
        ...seriesFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example(
        '$0 backtest run --level 0.01 --strategy avg-aic,spec-20',
        'The 1% VaR of the models and of two strategies',
      )
      .example('$0 backtest run --published', 'The VaRs that were really printed'),
  async (given) => {
    if (given.published) {
      const idle = [...MODEL_FLAGS, ...Object.keys({ ...jumpRiskFlag, ...portfolioFlags }), 'interest', 'table'];
      refuseIdle(
        given,
        idle.filter((name) => name !== 'horizon'),
        '--published',
      );
      const { run, plugin, series, level, horizon } = given;
      const result = backtest(run, { published: true, plugins: plugin, series, levels: level, horizon });
      return given.json ? printJson(result) : printLines(describePublished(result));
    }
    if (given.table) {
      refuseIdle(given, [...MODEL_FLAGS, 'level'], '--table');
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
    else if (result.overall) printLines(describeUniverse(result, given.top));
    else printLines(describeSeries(result.series[0], result, given.top));
    if (!given.json) printNotesOn(result.series);
  },
);
