import { neededColumns, sweep, type FitOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { execute, executionFlags } from '../execution.js';
import {
  compactFlag,
  countFlag,
  fileArgument,
  jsonFlag,
  listFlag,
  regressorsFlag,
  spaceFlag,
  textFlag,
  pluginFlag,
} from '../flags.js';
import { jumpLevelFlag, readingFlags, sourceOf, startUpFlag, unitsFlag } from '../reading.js';
import { printJson, printLines } from '../text.js';
import { readUniverse } from '../universe.js';
import { describeSweep } from '../views/sweep.js';

export const sweepCommand = defineCommand(
  'sweep <file>',
  'Fit a model space at every origin and store the run',
  (parser) =>
    parser
      .positional('file', fileArgument)
      .options({
        out: { ...textFlag('out', 'The folder for the run; the same sweep resumes there'), demandOption: true },
        space: spaceFlag,
        regressors: regressorsFlag,
        model: listFlag('model', 'Only these models, by id'),
        window: countFlag('window', 'Days in each fit (default 500)'),
        expanding: { type: 'boolean', describe: 'Let the window grow' },
        'refit-every': countFlag('refit-every', 'Days between refits (default 1)'),
        starts: countFlag('starts', 'More seeded starts for every fit: slower, surer'),
        ...compactFlag,
        ...readingFlags,
        ...unitsFlag,
        ...jumpLevelFlag,
        ...startUpFlag,
        ...executionFlags,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 sweep prices.csv --out run', '85 models at every day')
      .example('$0 sweep prices.csv --out run --window 1000 --refit-every 5', 'Longer windows, refitted weekly')
      .example('$0 sweep bars.csv.gz --out run --space hf16', 'HAR and jump models, from intraday bars'),
  async (given) => {
    const choice = { space: given.space, models: given.model, regressors: given.regressors, plugins: given.plugin };
    const data = await readUniverse(given, neededColumns(choice));
    const run = await execute(given, data, (execution) =>
      sweep(data.series, {
        out: given.out,
        ...choice,
        rvUnits: data.rvUnits,
        jumpLevel: given['jump-level'],
        startUp: given['start-up'] as FitOptions['startUp'],
        compact: given.compact,
        window: given.window,
        expanding: given.expanding,
        refitEvery: given['refit-every'],
        starts: given.starts,
        skipped: data.skipped,
        source: sourceOf(given, data),
        ...execution,
      }),
    );
    const summary = run.summary();
    if (given.json) printJson({ out: given.out, settings: run.settings, ...summary });
    else printLines(describeSweep(summary, given.out));
  },
);
