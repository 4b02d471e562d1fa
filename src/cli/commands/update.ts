import { continuationOf, update, type Update } from '../../index.js';
import { defineCommand } from '../command.js';
import { distributionOptions, portfolioFlags } from '../distributions.js';
import { execute, executionFlags } from '../execution.js';
import { fileArgument, jsonFlag, levelFlag, runArgument, pluginFlag } from '../flags.js';
import { readingFlags } from '../reading.js';
import { riskFlags, riskHorizonFlag, riskOptions } from '../risk-flags.js';
import { printed, printJson, printLines } from '../text.js';
import { readUniverse } from '../universe.js';
import { describeUpdate } from '../views/update.js';

export const updateCommand = defineCommand(
  'update <run> <file>',
  'Extend a run with the new days in a file',
  (parser) =>
    parser
      .positional('run', runArgument)
      .positional('file', fileArgument)
      .options({
        revise: { type: 'boolean', describe: 'Take revised history, and refit from there' },
        level: levelFlag,
        horizon: riskHorizonFlag,
        ...riskFlags,
        ...portfolioFlags,
        ...readingFlags,
        ...executionFlags,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 update run prices.csv', 'From the whole history, or from just the new days'),
  async (given) => {
    const terms = {
      ...(await distributionOptions(given)),
      ...riskOptions(given),
      levels: given.level,
      horizon: given.horizon,
    };
    const data = await readUniverse(given, continuationOf(given.run, { plugins: given.plugin }));
    const print = async (result: Update): Promise<void> => {
      // A series that could not be read is missing from the data, and the reader's reason is the better one.
      const skipped = result.skipped.map((entry) => data.skipped?.find(({ name }) => name === entry.name) ?? entry);
      if (given.json) printJson({ ...result, skipped });
      else printLines(describeUpdate({ ...result, skipped }));
      await printed();
    };
    await execute(given, data, (execution, endProgress) =>
      update(given.run, data.series, {
        revise: given.revise,
        plugins: given.plugin,
        ...terms,
        ...execution,
        onResult(result) {
          endProgress();
          return print(result);
        },
      }),
    );
  },
);
