import { basename } from 'node:path';
import { continuationOf, update, type Update, type UpdateOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { distributionOptions, jumpRiskFlag, portfolioFlags } from '../distributions.js';
import { execute, executionFlags } from '../execution.js';
import {
  fileArgument,
  jsonFlag,
  levelFlag,
  listFlag,
  refuseIdle,
  runArgument,
  pluginFlag,
  seriesFlag,
} from '../flags.js';
import { readingFlags, unitsFlag } from '../reading.js';
import { riskFlags, riskHorizonFlag, riskOptions } from '../risk-flags.js';
import { printed, printJson, printLines } from '../text.js';
import { readNewDays } from '../new-days.js';
import { describeAlarm, describeUpdate } from '../views/update.js';

/** The update is done, and something that `--fail-on` names has happened. */
const ALARM_STATUS = 3;

export const updateCommand = defineCommand(
  'update <run> <file>',
  'Extend a run with the new days in a file',
  (parser) =>
    parser
      .positional('run', runArgument)
      .positional('file', fileArgument)
      .options({
        'fail-on': listFlag('fail-on', 'Exit with status 3 on any of violation, skipped and stale (no new day)'),
        model: listFlag('model', 'Publish the VaR of this model, and not of the leader'),
        strategy: listFlag('strategy', 'The same for a strategy, such as avg-bic'),
        level: levelFlag,
        horizon: riskHorizonFlag,
        ...riskFlags,
        ...jumpRiskFlag,
        ...portfolioFlags,
        forget: listFlag('forget', 'Options that the run has kept and is to drop, such as model or position; or all'),
        ...seriesFlag,
        add: { type: 'boolean', describe: "Also take the file's new series into the run" },
        retire: listFlag('retire', 'Series that have ended, and that updates are not to miss'),
        revise: { type: 'boolean', describe: 'Take revised history, and refit from there' },
        truncate: { type: 'boolean', describe: "With --revise: drop the stored days after the file's last" },
        verify: { type: 'boolean', describe: 'Check every stored block, and fit any that is damaged again' },
        ...readingFlags,
        ...unitsFlag,
        ...executionFlags,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 update run prices.csv', 'From the whole history, or from just the new days')
      .example('$0 update run prices.csv --model ar0-gjr-p1q1-t --tail fhs', 'The same VaR, tonight and from now on')
      .example('$0 update run tickers --add --fail-on violation,skipped', 'A nightly job that raises an alarm'),
  async (given) => {
    if (!given.add) refuseIdle(given, ['rv-units'], 'an update that adds no series');
    const terms = {
      ...(await distributionOptions(given)),
      ...riskOptions(given),
      models: given.model,
      strategies: given.strategy,
      levels: given.level,
      horizon: given.horizon,
      forget: given.forget,
    };
    const data = await readNewDays(given, continuationOf(given.run, { plugins: given.plugin }));
    const print = async (result: Update): Promise<void> => {
      if (result.alarms?.length) process.exitCode = ALARM_STATUS;
      if (given.json) printJson(result);
      else printLines(describeUpdate(result));
      await printed();
    };
    await execute(given, data, (execution, endProgress) =>
      update(given.run, data.series, {
        revise: given.revise,
        truncate: given.truncate,
        add: given.add,
        rvUnits: given.add ? data.rvUnits : undefined,
        retire: given.retire,
        verify: given.verify,
        series: given.series,
        failOn: given['fail-on'] as UpdateOptions['failOn'],
        file: basename(given.file),
        skipped: data.skipped,
        plugins: given.plugin,
        ...terms,
        ...execution,
        onResult(result) {
          for (const alarm of result.alarms ?? [])
            execution.onNotice?.({ level: 'warn', message: describeAlarm(alarm) });
          endProgress();
          return print(result);
        },
      }),
    );
  },
);
