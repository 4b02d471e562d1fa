// How often a default sweep misses the highest sound maximum that 100 more starts find, and what it costs beside an
// earlier release.
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { CASES } from './accuracy-cases.js';
import { BenchError, requireGnuTime, runBench, withScratchFolder } from './measure.js';
import { describeMachine, formatTable, formatTargets } from './report.js';
import { buildRelease, COMMAND, RELEASE, requireBuild, timeSweep } from './volsweep.js';

const USAGE = `Usage: node bench/accuracy.js [--only ${CASES.map(({ name }) => name).join(',')}] [FILE...]`;
const STARTS = 100;
/** Fits are compared at every so many origins. It shares no factor with a block's length, so it meets every place in one. */
const SPARSE = 21;
const SCHEDULES = { daily: 1, sparse: SPARSE };
const MARGINS = [0.01, 2];
/** Of the two log-likelihoods, which are each found in double precision at a maximum located in single. */
const ROUNDING = 1e-3;

requireBuild();
const { openRun } = await import('../dist/src/index.js');

/** Of the fits on the sparse schedule's windows, by model and origin. Null for one that failed. */
function readLogliks(folder) {
  const run = openRun(folder);
  const [places, logliks, unidentified] = [new Map(), new Map(), new Set()];
  for (const { model, origin, loglik, estimation_loglik: estimation, warning } of run.table('fits')) {
    // The table of a multivariate run has every origin, and any other only the refits.
    if (!places.has(origin)) places.set(origin, places.size * (run.settings.assets ? 1 : run.settings.refitEvery));
    if (places.get(origin) % SPARSE === 0) logliks.set(`${model} ${origin}`, estimation ?? loglik);
    if (/do not identify alpha/.test(warning)) unidentified.add(`${model} ${origin}`);
  }
  return { logliks, unidentified };
}

/** For each sound fit of the thorough sweep, how far the other is below it. */
const shortfallsOf = (thorough, other) =>
  [...thorough].flatMap(([key, best]) => (best === null ? [] : [best - (other.get(key) ?? -Infinity)]));

function measureSeries(models, { label, file, options }, release) {
  console.error(`Sweeping ${label}`);
  const flags = (every, ...more) => [
    ...models,
    ...options,
    '--backend',
    'cpu',
    '--refit-every',
    String(every),
    ...more,
  ];
  const { logliks: thorough, unidentified } = timeSweep(
    file,
    flags(SPARSE, '--starts', String(STARTS)),
    COMMAND,
    readLogliks,
  );
  const identified = [...thorough].filter(([key]) => !unidentified.has(key));
  return Object.entries(SCHEDULES).map(([schedule, every]) => {
    const released = timeSweep(file, flags(every, '--threads', '1'), release).cpuSeconds;
    const { logliks, cpuSeconds } = timeSweep(file, flags(every, '--threads', '1'), COMMAND, readLogliks);
    const worsened = every === SPARSE ? shortfallsOf(logliks, thorough).filter((gap) => gap > ROUNDING).length : 0;
    return {
      label,
      schedule,
      shortfalls: shortfallsOf(thorough, logliks),
      ofIdentified: shortfallsOf(identified, logliks),
      worsened,
      cpuSeconds,
      released,
    };
  });
}

const total = (results, field) => results.reduce((sum, result) => sum + result[field], 0);

function percentsWithin(results, field = 'shortfalls') {
  const shortfalls = results.flatMap((result) => result[field]);
  return MARGINS.map((margin) => (100 * shortfalls.filter((gap) => gap <= margin).length) / shortfalls.length);
}

const seriesRows = ({ name, results }) =>
  results.map((result) => [
    name,
    result.label,
    result.schedule,
    String(result.shortfalls.length),
    ...percentsWithin([result]).map((percent) => percent.toFixed(2)),
    ...[result.cpuSeconds, result.released].map((seconds) => seconds.toFixed(1)),
  ]);

function targetRows({ name, targets, results }) {
  const rows = Object.keys(SCHEDULES).flatMap((schedule) => {
    const own = results.filter((result) => result.schedule === schedule);
    const within = (field, suffix) =>
      percentsWithin(own, field).map((percent, at) => [
        `${name}, ${schedule}: % within ${MARGINS[at]}${suffix}`,
        percent,
        2,
        '>=',
        targets[at],
      ]);
    return [
      ...within('shortfalls', ''),
      // The search does not aim for GARJI's maxima at the bounds of its alphas, which mean nothing.
      ...(name === 'garji' ? within('ofIdentified', ', where the highest has identified alphas') : []),
      [`${name}, ${schedule}: CPU over the release's`, total(own, 'cpuSeconds') / total(own, 'released'), 2, '<=', 1],
    ];
  });
  return [...rows, [`${name}: fits that more starts lower or fail`, total(results, 'worsened'), 0, '<=', 0]];
}

function chooseCases() {
  let parsed;
  try {
    parsed = parseArgs({ options: { only: { type: 'string' } }, allowPositionals: true });
  } catch (error) {
    throw new BenchError(`${error.message}\n${USAGE}`);
  }
  const own = parsed.positionals.map((file) => ({ label: file, file, options: [] }));
  const names = parsed.values.only?.split(',') ?? (own.length > 0 ? ['arch85'] : CASES.map(({ name }) => name));
  return names.map((name) => {
    const found = CASES.find((entry) => entry.name === name);
    if (!found) throw new BenchError(`There is no case ${name}.\n${USAGE}`);
    const series = own.length > 0 ? own : found.series;
    for (const { file } of series)
      if (!existsSync(file)) throw new BenchError(`The data file ${file} is missing.\n${USAGE}`);
    return { ...found, series };
  });
}

function main() {
  const cases = chooseCases();
  requireGnuTime();
  const measured = withScratchFolder((folder) => {
    const release = buildRelease(folder);
    return cases.map((entry) => {
      console.error(`Case ${entry.name}`);
      return { ...entry, results: entry.series.flatMap((series) => measureSeries(entry.options, series, release)) };
    });
  });
  const header = ['Case', 'Series', 'Refits', 'Fits compared', '% within 0.01', '% within 2', 'CPU s', RELEASE];
  console.log(`${describeMachine()}\nCPU seconds are of single whole processes on one thread.\n`);
  console.log(`${formatTable(header, measured.flatMap(seriesRows))}\n`);
  console.log(formatTargets(measured.flatMap(targetRows)));
}

await runBench(main);
