// Shows that the time and memory to read a file grow in step with it, from a usual size to ten times that.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BenchError, measure, requireGnuTime, withScratchFolder, runBench } from './measure.js';
import { describeMachine, formatTable, median } from './report.js';

const LIBRARY = new URL('../dist/src/index.js', import.meta.url);
const REPEATS = 3;
const FACTOR = 10;
/** Leaves room for noise, and none for quadratic growth. */
const MOST_GROWTH = 15;
/** Seconds and megabytes too small to measure: a small file fits in memory that the idle process already has. */
const RESOLUTION = [0.05, 10];

const list = (length, item) => Array.from({ length }, (_, index) => item(index));
const price = (index) => (1500 + 10 * Math.sin(index * index)).toFixed(2);
const stamp = (minutes) => new Date(Date.UTC(1900, 0, 1, 0, minutes)).toISOString();
const day = (index) => stamp(1440 * index).slice(0, 10);
const german = (index) => `${day(index).split('-').reverse().join('.')};${price(index).replace('.', ',')}`;
const wide = (count) => [
  `date,${list(count, (asset) => `a${asset}`)}`,
  ...list(2500, (row) => `${day(row)},${list(count, (asset) => price(row + asset))}`),
];

const CASES = [
  ['days, clean', 10_000, 'readInput', (count) => ['date,close', ...list(count, (row) => `${day(row)},${price(row)}`)]],
  ['days, German', 10_000, 'readInput', (count) => ['Datum;Kurs', ...list(count, german)]],
  ['assets of 2,500 days', 200, 'readAssets', wide],
  [
    'rows of long format',
    75_000,
    'readAssets',
    (count) => [
      'date,ticker,close',
      ...list(count, (row) => `${day(row % 2500)},T${Math.floor(row / 2500)},${price(row)}`),
    ],
  ],
  ['bars', 100_000, 'measures', (count) => ['time,close', ...list(count, (row) => `${stamp(5 * row)},${price(row)}`)]],
];

function timeScript(script, ...words) {
  const source = `import * as volsweep from ${JSON.stringify(LIBRARY)}; ${script}`;
  const runs = list(REPEATS, () => measure(process.execPath, ['--input-type=module', '--eval', source, ...words]));
  return [median(runs.map((run) => run.cpuSeconds)), median(runs.map((run) => run.peakMegabytes))];
}

function main(folder) {
  if (!existsSync(LIBRARY)) throw new BenchError('dist is missing. Build it with: npm run build');
  requireGnuTime();
  const idle = timeScript('');
  const rows = CASES.map(([label, size, reader, linesOf]) => {
    const [usual, large] = [size, FACTOR * size].map((count) => {
      const path = join(folder, 'input.csv');
      writeFileSync(path, linesOf(count).join('\n'));
      return timeScript(`await volsweep.${reader}(process.argv[1]);`, path).map((value, at) => value - idle[at]);
    });
    const inStep = large.every((value, at) => value <= MOST_GROWTH * Math.max(usual[at], RESOLUTION[at]));
    const figures = [usual[0].toFixed(2), large[0].toFixed(2), usual[1].toFixed(0), large[1].toFixed(0)];
    return [`${size} ${label}`, ...figures, inStep ? 'in step' : 'MISSED'];
  });
  console.log(`${describeMachine()}\nMedians of ${REPEATS} processes, less one that only loads the library.\n`);
  console.log(formatTable(['Usual size', 'CPU s', `at ${FACTOR}×`, 'Peak MB', `at ${FACTOR}×`, 'Growth'], rows));
}

await runBench(() => withScratchFolder(main));
