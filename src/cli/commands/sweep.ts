import { neededColumns, sweep, type SeriesSummary, type Summary, type SweepOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { countFlag, fileArgument, jsonFlag, listFlag, regressorsFlag, spaceFlag, textFlag } from '../flags.js';
import { jumpLevelFlag, readData, readingFlags, unitsFlag } from '../reading.js';
import { openReporter } from '../reporter.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, printJson, printLines, wrap } from '../text.js';

const LEADERS_SHOWN = 10;

function describeSeries({ series, origins, firstOrigin, lastOrigin, scoredDays, models }: SeriesSummary): string[] {
  const rows = models
    .slice(0, LEADERS_SHOWN)
    .map(({ model, qlike, failed, volatility }) => [
      model,
      formatDecimals(qlike, 5),
      formatCount(failed),
      formatDigits(volatility, 4),
    ]);
  const unranked = models.filter(({ qlike }) => qlike === null).length;
  const leader = models.find(({ volatility }) => volatility !== null);
  return [
    `${series}: ${formatCount(origins)} origins, ${firstOrigin} to ${lastOrigin}`,
    scoredDays > 0
      ? `Leading models by one-step QLIKE over ${formatCount(scoredDays)} days (smaller is better):`
      : 'No forecast can be scored yet, so the models are not ranked:',
    '',
    ...alignColumns([['model', 'QLIKE', 'failed', 'next volatility'], ...rows]),
    '',
    ...(scoredDays > 0 && unranked > 0 ? [`${unranked} of the models failed too often to be ranked.`] : []),
    ...wrap(
      leader
        ? `Tomorrow's volatility: ${formatDigits(leader.volatility, 4)} a day, in the returns' units (${leader.model}).`
        : "Tomorrow's volatility is unknown: every model failed at the last origin.",
    ),
    '',
  ];
}

const describe = ({ series, fits, failed, reasons, withheld }: Summary, out: string): string[] => [
  ...series.flatMap(describeSeries),
  `${formatCount(fits)} fits, ${formatCount(failed)} failed. The run is stored in ${out}`,
  ...Object.entries(reasons).map(([reason, count]) => `  ${formatCount(count)}: ${reason}`),
  ...(withheld > 0 ? [`${formatCount(withheld)} forecasts between refits were unusable, and are left empty.`] : []),
];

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
        ...readingFlags,
        ...unitsFlag,
        ...jumpLevelFlag,
        backend: textFlag('backend', 'auto (default), cpu or gpu'),
        threads: countFlag('threads', 'CPU threads (default: one for each core)'),
        ...jsonFlag,
      })
      .example('$0 sweep prices.csv --out run', '85 models at every day')
      .example('$0 sweep prices.csv --out run --window 1000 --refit-every 5', 'Longer windows, refitted weekly')
      .example('$0 sweep bars.csv.gz --out run --space hf16', 'HAR and jump models, from intraday bars'),
  async (given) => {
    const choice = { space: given.space, models: given.model, regressors: given.regressors };
    const { series, notes, warnings, rvUnits } = await readData(given, neededColumns(choice), true);
    const reporter = await openReporter();
    // Held back until the sweep has been accepted, so that a refusal is the only message.
    const sayWhatWasRead = (): void => {
      for (const message of notes.splice(0)) reporter.notice({ level: 'info', message });
      for (const message of warnings.splice(0)) reporter.notice({ level: 'warn', message });
    };
    const run = await sweep(series, {
      out: given.out,
      ...choice,
      rvUnits,
      jumpLevel: given['jump-level'],
      window: given.window,
      expanding: given.expanding,
      refitEvery: given['refit-every'],
      starts: given.starts,
      backend: given.backend as SweepOptions['backend'],
      threads: given.threads,
      onNotice(notice) {
        sayWhatWasRead();
        reporter.notice(notice);
      },
      onProgress(progress) {
        sayWhatWasRead();
        reporter.progress(progress);
      },
    }).finally(reporter.close);
    const summary = run.summary();
    if (given.json) printJson({ out: given.out, settings: run.settings, ...summary });
    else printLines(describe(summary, given.out));
  },
);
