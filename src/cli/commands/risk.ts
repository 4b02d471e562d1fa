import { join } from 'node:path';
import { neededColumns, report, risk, type AssessOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { weightsFrom } from '../distributions.js';
import { execute, executionFlags } from '../execution.js';
import { compactFlag, countFlag, fileArgument, jsonFlag, levelFlag, textFlag } from '../flags.js';
import { readingFlags, sourceOf } from '../reading.js';
import { pathFlags, positionFlags, riskOptions } from '../risk-flags.js';
import { save } from '../save.js';
import { printJson, printLines } from '../text.js';
import { readUniverse } from '../universe.js';
import { describeAssessment } from '../views/risk.js';

/** Unless the columns are named, a portfolio has those of its weights, or else all. */
const columnsOf = (weights: AssessOptions['weights']): string[] | undefined =>
  typeof weights === 'object' && Array.isArray(weights.names) ? weights.names : undefined;

export const riskCommand = defineCommand(
  'risk <file>',
  'From a file to a tested VaR for tomorrow and for ten days',
  (parser) =>
    parser
      .positional('file', fileArgument)
      .options({
        out: textFlag('out', 'A folder for the run and its report, which update can continue'),
        ...positionFlags,
        weights: textFlag('weights', 'For a portfolio: a file of weights or of amounts, or equal'),
        level: levelFlag,
        horizon: countFlag('horizon', 'The days of the longer VaR, up to 100 (default 10)'),
        ...pathFlags,
        window: countFlag('window', 'Days in each fit (default 500)'),
        'refit-every': countFlag('refit-every', 'Days between refits (default 1, or 5 for a portfolio)'),
        ...compactFlag,
        ...readingFlags,
        ...executionFlags,
        ...jsonFlag,
      })
      .example('$0 risk prices.csv --position 1000000 --out run', 'What a million can lose')
      .example('$0 risk stocks.csv --weights holdings.csv', "A portfolio, and each asset's share"),
  async (given) => {
    const weights = await weightsFrom(given.weights);
    const needed = neededColumns(weights === undefined ? { space: 'risk' } : { space: 'multi63' });
    const data = await readUniverse({ ...given, space: 'risk', column: given.column ?? columnsOf(weights) }, needed);
    const { run, ...assessment } = await execute(given, data, (execution) =>
      risk(data.series, {
        out: given.out,
        ...riskOptions(given),
        weights,
        levels: given.level,
        horizon: given.horizon,
        compact: given.compact,
        window: given.window,
        refitEvery: given['refit-every'],
        skipped: data.skipped,
        source: sourceOf(given, data),
        ...execution,
      }),
    );
    const page = given.out === undefined ? null : join(given.out, 'report.html');
    if (page) save(page, 'out', await report(run));
    if (given.json) printJson({ out: given.out ?? null, report: page, ...assessment });
    else
      printLines([
        ...describeAssessment(assessment),
        page ? `The report is in ${page}` : 'With --out FOLDER, the run is kept for update, and has a report.',
      ]);
  },
);
