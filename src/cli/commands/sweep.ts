import { neededColumns, sweep, type SeriesSummary, type Summary } from '../../index.js';
import { defineCommand } from '../command.js';
import { execute, executionFlags } from '../execution.js';
import { countFlag, fileArgument, jsonFlag, listFlag, regressorsFlag, spaceFlag, textFlag } from '../flags.js';
import { jumpLevelFlag, readingFlags, unitsFlag } from '../reading.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, printJson, printLines, wrap } from '../text.js';
import { readUniverse } from '../universe.js';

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

function describeUniverse(all: readonly SeriesSummary[]): string[] {
  const rows = all.map(({ series, origins, models }) => {
    const leader = models.find(({ volatility }) => volatility !== null);
    const failed = models.reduce((total, model) => total + model.failed, 0);
    return [
      series,
      leader?.model ?? '-',
      formatCount(origins),
      formatDecimals(leader?.qlike, 5),
      formatCount(failed),
      formatDigits(leader?.volatility, 4),
    ];
  });
  return [
    "Each series' leading model by one-step QLIKE, and tomorrow's volatility:",
    '',
    ...alignColumns([['series', 'model', 'origins', 'QLIKE', 'failed', 'next volatility'], ...rows], 2),
    '',
  ];
}

const describe = ({ series, fits, failed, reasons, withheld, skipped }: Summary, out: string): string[] => [
  ...(series.length > 1 ? describeUniverse(series) : series.flatMap(describeSeries)),
  ...skipped.flatMap(({ name, reason }) => wrap(`${name} is left out: ${reason}`)),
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
        ...executionFlags,
        ...jsonFlag,
      })
      .example('$0 sweep prices.csv --out run', '85 models at every day')
      .example('$0 sweep prices.csv --out run --window 1000 --refit-every 5', 'Longer windows, refitted weekly')
      .example('$0 sweep bars.csv.gz --out run --space hf16', 'HAR and jump models, from intraday bars'),
  async (given) => {
    const choice = { space: given.space, models: given.model, regressors: given.regressors };
    const data = await readUniverse(given, neededColumns(choice));
    const run = await execute(given, data, (execution) =>
      sweep(data.series, {
        out: given.out,
        ...choice,
        rvUnits: data.rvUnits,
        jumpLevel: given['jump-level'],
        window: given.window,
        expanding: given.expanding,
        refitEvery: given['refit-every'],
        starts: given.starts,
        skipped: data.skipped,
        ...execution,
      }),
    );
    const summary = run.summary();
    if (given.json) printJson({ out: given.out, settings: run.settings, ...summary });
    else printLines(describe(summary, given.out));
  },
);
