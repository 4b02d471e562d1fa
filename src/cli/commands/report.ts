import { join } from 'node:path';
import { report, type ReportOptions } from '../../index.js';
import { defineCommand, openGivenRun } from '../command.js';
import { comparisonFlags, jsonFlag, levelFlag, runArgument, seriesFlag, textFlag, pluginFlag } from '../flags.js';
import { distributionOptions, portfolioFlags } from '../distributions.js';
import { warnOfUpperTail } from '../levels.js';
import { riskFlags, riskHorizonFlag, riskOptions } from '../risk-flags.js';
import { save } from '../save.js';
import { printJson, printLines } from '../text.js';

export const reportCommand = defineCommand(
  'report <run>',
  'Write a report as one HTML file that opens offline',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        out: textFlag('out', 'The file to write (default: report.html in the run)'),
        model: { ...comparisonFlags.model, describe: 'Lead with the best of these models, beside the benchmark' },
        strategy: { ...comparisonFlags.strategy, describe: 'Lead with the best of these strategies' },
        level: levelFlag,
        realized: textFlag('realized', 'Score against squares (default) or rv'),
        horizon: riskHorizonFlag,
        ...riskFlags,
        ...portfolioFlags,
        ...seriesFlag,
        ...pluginFlag,
        ...jsonFlag,
      })
      .example('$0 report run', 'Writes run/report.html')
      .example('$0 report run --dist t8 --out risk.html', 'A portfolio with fat tails'),
  async (given) => {
    const out = given.out ?? join(given.run, 'report.html');
    const realized = given.realized as ReportOptions['realized'];
    save(
      out,
      'out',
      await report(openGivenRun(given), {
        ...(await distributionOptions(given)),
        ...riskOptions(given),
        models: given.model,
        strategies: given.strategy,
        levels: given.level,
        horizon: given.horizon,
        realized,
      }),
    );
    warnOfUpperTail(given.level);
    if (given.json) printJson({ out });
    else printLines([`The report is in ${out}`]);
  },
);
