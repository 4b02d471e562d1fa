// Times three heavy sweeps on each instruction set, beside the release before native code.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BenchError, requireGnuTime, runBench, withScratchFolder } from './measure.js';
import { describeMachine, formatTable, formatTargets, median, withSpread } from './report.js';
import { buildRelease, listInstructionSets, RELEASE, ROOT, timeSweep } from './volsweep.js';

const FAT_TAILED = { means: [0, 1], families: ['garch', 'gjr', 'egarch', 'aparch'], errors: ['t', 'skewt', 'ged'] };
const REPEATS = 3;
const TARGETS = { overRelease: 0.5, wasmOverNative: 1.8 };

/** Each has its label, its data and its options. */
const jobsWith = (gridFile) =>
  [
    ['fat-tailed grid', 'sp500-daily.csv', ['--space', gridFile, '--window', '2500']],
    ['GARJI', 'sp500-daily.csv', ['--model', 'garji', '--window', '1677']],
    ['multi63', 'dow22-returns.csv', ['--space', 'multi63', '--window', '1705', '--expanding', '--refit-every', '21']],
  ].map(([label, file, options]) => [label, join(ROOT, '../shared/data', file), options]);

/** The CPU seconds of each round, for the release and then for each set. They take turns, to share any drift. */
function timeJob([label, file, options], release, sets) {
  const common = [...options, '--threads', '1', '--backend', 'cpu'];
  const rounds = Array.from({ length: REPEATS }, (_, round) => {
    console.error(`Timing ${label}, round ${round + 1} of ${REPEATS}`);
    return [timeSweep(file, common, release), ...sets.map((simd) => timeSweep(file, [...common, '--simd', simd]))];
  });
  const [released, ...bySet] = rounds[0].map((_, at) => rounds.map((round) => round[at].cpuSeconds));
  return { label, fits: rounds[0][0].fits, released, bySet };
}

function targetRows(timings, sets) {
  const ratio = (above, below) => median(above.map((seconds, round) => seconds / below[round]));
  const [{ label: grid, bySet: ofGrid }] = timings;
  return sets
    .slice(1)
    .flatMap((simd, at) => [
      ...timings.map(({ label, released, bySet }) => [
        `${label}, ${simd} over the release`,
        ratio(bySet[at + 1], released),
        2,
        '<=',
        TARGETS.overRelease,
      ]),
      [`${grid}, wasm over ${simd}`, ratio(ofGrid[0], ofGrid[at + 1]), 2, '>=', TARGETS.wasmOverNative],
    ]);
}

function main() {
  if (process.argv.length > 2) throw new BenchError('Usage: node bench/release.js');
  requireGnuTime();
  const sets = listInstructionSets();
  const timings = withScratchFolder((folder) => {
    const gridFile = join(folder, 'grid.json');
    const jobs = jobsWith(gridFile);
    for (const [, file] of jobs) if (!existsSync(file)) throw new BenchError(`The data file ${file} is missing.`);
    writeFileSync(gridFile, JSON.stringify(FAT_TAILED));
    const release = buildRelease(folder);
    return jobs.map((job) => timeJob(job, release, sets));
  });
  const rows = timings.map(({ label, fits, released, bySet }) => [
    label,
    String(fits),
    ...[released, ...bySet].map((seconds) => withSpread(seconds, 1)),
  ]);
  console.log(
    `${describeMachine()}\nCPU seconds of whole processes on one thread: median (range) of ${REPEATS} runs.\n`,
  );
  console.log(`${formatTable(['Job', 'Fits', RELEASE, ...sets], rows)}\n`);
  console.log(formatTargets(targetRows(timings, sets)));
}

await runBench(main);
