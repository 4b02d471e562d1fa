import { rank, study } from '../../index.js';
import { defineCommand, openGivenRun } from '../command.js';
import {
  countFlag,
  comparisonFlags,
  comparisonOptions,
  jsonFlag,
  numberFlag,
  refuseIdle,
  runArgument,
  seriesFlag,
  textFlag,
  topFlag,
  pluginFlag,
} from '../flags.js';
import { distributionOptions, portfolioFlags } from '../distributions.js';
import { printPaperTables, tableFlag, tableNumbers } from '../paper-tables.js';
import { printJson, printLines } from '../text.js';
import { describeSeries, describeUniverse } from '../views/rank.js';

const RANKING_FLAGS = [
  'model',
  'strategy',
  'criterion',
  'benchmark',
  'confidence',
  'replications',
  'block-length',
  'seed',
  'top',
];

export const rankCommand = defineCommand(
  'rank <run>',
  'Rank models and strategies out of sample',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        ...comparisonFlags,
        criterion: textFlag('criterion', 'qlike (default), or one such as mean-le-var or median-haae-dev'),
        benchmark: textFlag('benchmark', 'What each is tested against (default: the leader)'),
        confidence: numberFlag('confidence', 'Of the Model Confidence Set (default 0.9)'),
        replications: countFlag('replications', 'Of its bootstrap (default 2000)'),
        'block-length': countFlag('block-length', 'Days in a bootstrap block'),
        seed: countFlag('seed', 'Of the bootstrap (default 1)'),
        ...portfolioFlags,
        table: tableFlag,
        top: topFlag,
        ...seriesFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 rank run', 'By one-day QLIKE, with the confidence set')
      .example(
        '$0 rank run --horizon 20 --criterion mean-le-var --strategy spec',
        'SPEC against the models, a month ahead',
      )
      .example('$0 rank run --table 3', "One of the paper's tables"),
  async (given) => {
    const [comparison, distributions] = [comparisonOptions(given), await distributionOptions(given)];
    if (given.table) {
      refuseIdle(given, RANKING_FLAGS, '--table');
      return printPaperTables(
        study(openGivenRun(given), {
          tables: tableNumbers(given.table, 'forecasts'),
          horizon: comparison.horizon,
          multistep: comparison.multistep,
          realized: comparison.realized,
          ...distributions,
        }),
        given.json,
      );
    }
    if (given.json) refuseIdle(given, ['top'], '--json');
    const { criterion, benchmark, confidence, replications, seed } = given;
    const result = rank(openGivenRun(given), {
      ...comparison,
      ...distributions,
      criterion,
      benchmark,
      confidence,
      replications,
      seed,
      blockLength: given['block-length'],
    });
    if (given.json) printJson(result);
    else if (result.overall) printLines(describeUniverse(result, given.top));
    else printLines(result.series.flatMap((series) => describeSeries(series, result, given.top)).slice(0, -1));
  },
);
