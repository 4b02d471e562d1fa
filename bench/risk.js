// Times simulated paths beside gretl's fits, and `risk` beside a sweep. With --coverage, also how its VaR holds on real series.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { requireGretl, timeGretl } from './gretl.js';
import { BenchError, requireGnuTime, runBench, withScratchFolder } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { readReturns, requireBuild, ROOT, timeCommand, timeSweep } from './volsweep.js';

const USAGE = 'Usage: node bench/risk.js [--coverage [FILE...]]';
const inShared = (name) => join(ROOT, '../shared/data', name);
const EXAMPLE = join(ROOT, 'examples/sp500-2000.csv');
const COVERED = ['sp500-daily', 'sp500-returns', 'dem2gbp', 'nikkei-returns', 'btcusdt-daily'].map((name) => [
  inShared(`${name}.csv`),
]);
const STOCKS = [inShared('dow22-returns.csv'), '--column', 'all'];
const REPEATS = 3;
/** Of the example. They give 400 origins, with a refit at each, so that no origin shares its work with another. */
const PATH_DAYS = 899;
const MODELS = [
  'ewma',
  'ar0-garch-p1q1',
  'ar4-tarch-p2q2',
  'ar0-egarch-p1q1-skewt',
  'ar0-aparch-p1q1-ged',
  'beta-t-garch',
  'garji',
];
const PORTFOLIO = {
  assets: 22,
  days: 520,
  models: ['ewma-0.94-0.94', 'dcc-p1q1', 'adcc-p1q1', 'ogarch-p1q1', 'hrs-p1q1'],
};
const TAILS = ['model', 'fhs', 'evt'];

requireBuild();
const { simulateAssets, sweep } = await import('../dist/src/index.js');

/** From a stored fit to its VaR and shortfall: the filter, 10,000 paths of ten days, and sorting their sums. */
function millisecondsPerOrigin(run, model, tail) {
  const began = process.cpuUsage();
  const { length } = [...run.table('risk', { models: [model], tail, horizon: 10, levels: [0.01] })];
  const { user, system } = process.cpuUsage(began);
  return (user + system) / 1000 / length;
}

async function timePaths() {
  const returns = Array.from(await readReturns(EXAMPLE)).slice(-PATH_DAYS);
  const single = await sweep(returns, { models: MODELS, backend: 'cpu' });
  const joint = await sweep(simulateAssets({ assets: PORTFOLIO.assets, days: PORTFOLIO.days }).series, {
    models: PORTFOLIO.models,
    backend: 'cpu',
  });
  const jobs = [...MODELS.map((model) => [single, model]), ...PORTFOLIO.models.map((model) => [joint, model])];
  const [gretl, times] = [[], jobs.map(() => TAILS.map(() => []))];
  for (let repeat = 1; repeat <= REPEATS; repeat++) {
    console.error(`Timing paths, round ${repeat} of ${REPEATS}`);
    const { cpuSeconds, fits } = timeGretl(returns, { window: 500, quick: true });
    gretl.push((1000 * cpuSeconds) / fits);
    jobs.forEach(([run, model], job) =>
      TAILS.forEach((tail, at) => times[job][at].push(millisecondsPerOrigin(run, model, tail))),
    );
  }
  const rows = jobs.map(([run, model], job) => [
    run === joint ? `${model}, ${PORTFOLIO.assets} assets` : model,
    ...times[job].map((values) => withSpread(values, 2)),
  ]);
  console.log(`\nCPU ms for 10,000 ten-day paths. A fit in gretl takes ${withSpread(gretl, 2)}.\n`);
  console.log(formatTable(['Model', ...TAILS], rows));
  const slowest = (some) => Math.max(...some.flat().map(median)) / median(gretl);
  return [
    ['Paths over a fit in gretl, slowest model of one series', slowest(times.slice(0, MODELS.length)), 2, '<', 1],
    ['The same, slowest portfolio', slowest(times.slice(MODELS.length)), 2, '<', 1],
    ['The same, for each of its assets', slowest(times.slice(MODELS.length)) / PORTFOLIO.assets, 2, '<', 1],
  ];
}

function timeRisk() {
  const [sweeps, answers] = [[], []];
  for (let repeat = 1; repeat <= REPEATS; repeat++) {
    console.error(`Timing risk, round ${repeat} of ${REPEATS}`);
    sweeps.push(timeSweep(EXAMPLE, ['--backend', 'cpu']));
    answers.push(
      withScratchFolder((folder) => timeCommand(['risk', EXAMPLE, '--out', join(folder, 'run'), '--backend', 'cpu'])),
    );
  }
  const cells = (runs) =>
    ['cpuSeconds', 'wallSeconds', 'peakMegabytes'].map((name) =>
      withSpread(
        runs.map((run) => run[name]),
        1,
      ),
    );
  console.log(
    `\n${formatTable(
      ["The README's example", 'CPU s', 'Wall s', 'Peak MB'],
      [
        ['sweep of arch85', ...cells(sweeps)],
        ['risk, with its report', ...cells(answers)],
      ],
    )}`,
  );
  const cpuOf = (runs) => median(runs.map(({ cpuSeconds }) => cpuSeconds));
  return [['CPU, risk over the sweep', cpuOf(answers) / cpuOf(sweeps), 2, '<=', 2]];
}

function measureCoverage(files) {
  const all = files.flatMap((words) => {
    console.error(`Running risk on ${words[0]}`);
    return JSON.parse(timeCommand(['risk', ...words, '--level', '0.01', '--json']).stdout).series;
  });
  const lossOver = ({ tickLoss, candidates }, baseline) =>
    tickLoss / candidates.find(({ model, tail }) => model === baseline && tail === 'model').tickLoss;
  const rows = all.map((one) => [
    one.series,
    String(one.days),
    ...[
      ...one.backtest.map(({ violationRate }) => 100 * violationRate),
      one.kupiec.pValue,
      lossOver(one, 'ewma'),
      lossOver(one, 'hs'),
    ].map((value) => value.toFixed(2)),
    one.fault ?? 'passes',
  ]);
  console.log(
    formatTable(
      ['Series', 'Days', '% violated', 'over 10 days', 'Kupiec p', 'Loss over ewma', 'over hs', 'Backtest'],
      rows,
    ),
  );
  const total = (valueOf) => all.reduce((sum, one) => sum + Number(valueOf(one)), 0);
  const percentOf = (holds) => (100 * total(holds)) / all.length;
  return [
    [
      '% of all days violated',
      (100 * total(({ days, violationRate }) => days * violationRate)) / total(({ days }) => days),
      2,
      '<=',
      1.25,
    ],
    ["% of series that pass Kupiec's test", percentOf(({ kupiec }) => kupiec.pValue >= 0.05), 0, '>=', 85],
    ...['ewma', 'hs'].map((baseline) => [
      `% of series with a smaller tick loss than ${baseline}`,
      percentOf((one) => lossOver(one, baseline) < 1),
      0,
      '>=',
      51,
    ]),
  ];
}

function readArguments() {
  try {
    return parseArgs({ options: { coverage: { type: 'boolean' } }, allowPositionals: true });
  } catch (error) {
    throw new BenchError(`${error.message}\n${USAGE}`);
  }
}

async function main() {
  const { values, positionals } = readArguments();
  if (!values.coverage && positionals.length > 0) throw new BenchError(USAGE);
  requireGnuTime();
  console.log(describeMachine());
  if (!values.coverage) {
    requireGretl();
    return console.log(`\n${formatTargets([...(await timePaths()), ...timeRisk()])}`);
  }
  // A file that is named may have several series.
  const files = positionals.length > 0 ? positionals.map((file) => [file, '--column', 'all']) : [...COVERED, STOCKS];
  const missing = files.find(([file]) => !existsSync(file));
  if (missing) throw new BenchError(`The data file ${missing[0]} is missing.`);
  console.log(`\n${formatTargets(measureCoverage(files))}`);
}

await runBench(main);
