import { forecast } from '../../index.js';
import { defineCommand, openGivenRun } from '../command.js';
import {
  comparisonFlags,
  comparisonOptions,
  jsonFlag,
  levelFlag,
  refuseIdle,
  runArgument,
  seriesFlag,
  topFlag,
  pluginFlag,
} from '../flags.js';
import { jumpRiskFlag, distributionOptions, portfolioFlags } from '../distributions.js';
import { warnOfUpperTail } from '../levels.js';
import { riskFlags, riskOptions } from '../risk-flags.js';
import { printJson, printLines } from '../text.js';
import { describeSeries, describeUniverse } from '../views/forecast.js';
import { printNotesOn } from '../views/tails.js';

export const forecastCommand = defineCommand(
  'forecast <run>',
  'Print the forecasts from the last origin',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        ...comparisonFlags,
        level: levelFlag,
        ...riskFlags,
        ...jumpRiskFlag,
        ...portfolioFlags,
        top: topFlag,
        ...seriesFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 forecast run', "Tomorrow's volatility, VaR and expected shortfall")
      .example('$0 forecast run --horizon 20', 'Volatility and VaR over the next month')
      .example('$0 forecast run --tail fhs --position 1000000', 'Losses in money, from past residuals'),
  async (given) => {
    if (given.json) refuseIdle(given, ['top'], '--json');
    const result = forecast(openGivenRun(given), {
      ...comparisonOptions(given),
      ...(await distributionOptions(given)),
      ...riskOptions(given),
      levels: given.level,
    });
    warnOfUpperTail(given.level);
    if (given.json) printJson(result);
    else if (result.series.length > 1 && given.top === undefined) printLines(describeUniverse(result));
    else printLines(result.series.flatMap((series) => describeSeries(series, result, given.top)).slice(0, -1));
    if (!given.json) printNotesOn(result.series);
  },
);
