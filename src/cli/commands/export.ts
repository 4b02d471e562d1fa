import { type TableName } from '../../index.js';
import { defineCommand, openGivenRun } from '../command.js';
import {
  comparisonFlags,
  comparisonOptions,
  jsonFlag,
  levelFlag,
  listFlag,
  runArgument,
  seriesFlag,
  textFlag,
  pluginFlag,
} from '../flags.js';
import { jumpRiskFlag, distributionOptions, portfolioFlags } from '../distributions.js';
import { warnOfUpperTail } from '../levels.js';
import { pathBackendFlags, pathBackendOptions, riskFlags, riskOptions } from '../risk-flags.js';
import { printTable } from '../text.js';

export const exportCommand = defineCommand(
  'export <run>',
  'Print a table of a run as CSV',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        table: { ...textFlag('table', 'fits, params, forecasts, risk, published or choices'), demandOption: true },
        ...comparisonFlags,
        level: levelFlag,
        ...riskFlags,
        ...pathBackendFlags,
        ...jumpRiskFlag,
        ...portfolioFlags,
        origin: listFlag('origin', 'Only these origins'),
        ...seriesFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 export run --table params --model ar0-garch-p1q1', "One model's estimates through time")
      .example('$0 export run --table risk --strategy avg-aic --level 0.01', "An average's daily VaR"),
  async (given) => {
    const table = openGivenRun(given).table(given.table as TableName, {
      ...comparisonOptions(given),
      ...(await distributionOptions(given)),
      origins: given.origin,
      ...riskOptions(given),
      ...pathBackendOptions(given),
      levels: given.level,
    });
    warnOfUpperTail(given.level);
    return printTable(table, given.json ? 'json' : 'csv');
  },
);
