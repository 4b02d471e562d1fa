// The jobs on which the GPU path is measured, and sweeps of them.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BenchError, measure, withScratchFolder } from '../measure.js';
import { COMMAND, timeCommand } from '../volsweep.js';

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

function linesOf(name) {
  const file = pathOf(`../../../shared/data/${name}`);
  if (!existsSync(file)) throw new BenchError(`The data file ${file} is missing.`);
  return readFileSync(file, 'utf8').trimEnd().split('\n');
}

const FAT_TAILED = [
  'garch-p1q1-t',
  'gjr-p1q1-skewt',
  'egarch-p1q1-t',
  'egarch-p1q1-ged',
  'aparch-p1q1-t',
  'aparch-p1q1-skewt',
];

/** `lines` gives a header and rows for so many returns of each series. */
const ofPrices = (name) => (days) => linesOf(name).slice(0, days + 2);
const ofReturns = (name) => (days) => linesOf(name).slice(0, days + 1);

/** The closing prices as several series, which makes a longer job than the file has. */
function withCopies([header, ...rows], copies) {
  const close = header.split(',').indexOf('close');
  const names = Array.from({ length: copies }, (_, at) => `copy${at + 1}`);
  const copy = (cells) => [cells[0], ...names.map(() => cells[close])].join();
  return [['date', ...names].join(), ...rows.map((row) => copy(row.split(',')))];
}

/**
 * Each has the two counts of origins between which the host is measured, its target, and its size when simulated.
 * The first two then have enough blocks to fill a card's rounds.
 */
export const JOBS = {
  fat: {
    origins: [64, 384],
    hostShare: 0.08,
    simulated: { origins: 2517, copies: 6 },
    title: 'six fat-tailed models, 2,500 days, --starts 4',
    lines: ofPrices('sp500-daily.csv'),
    window: 2500,
    options: ['--model', FAT_TAILED.map((id) => `ar1-${id}`).join(), '--starts', '4'],
  },
  garji: {
    origins: [256, 1792],
    hostShare: 0.2,
    simulated: { origins: 3340, copies: 10 },
    title: 'GARJI and ARJI, 1,677 days',
    lines: ofPrices('sp500-daily.csv'),
    window: 1677,
    options: ['--model', 'garji,arji'],
  },
  composite: {
    origins: [16, 80],
    hostShare: 0.2,
    simulated: { origins: 384 },
    title: 'composite DCC of 100 simulated assets, 1,000 days',
    lines: (days) =>
      timeCommand(['simulate', '--assets', '100', '--days', `${days}`])
        .stdout.trimEnd()
        .split('\n'),
    window: 1000,
    options: ['--model', 'dcc-p1q1-cl'],
  },
  hrs: {
    origins: [8, 32],
    hostShare: 0.2,
    simulated: { origins: 640 },
    title: 'HRS of 22 assets, 1,000 days',
    lines: ofReturns('dow22-returns.csv'),
    window: 1000,
    options: ['--model', 'hrs-p1q1'],
  },
  arch85: {
    origins: [256, 2048],
    hostShare: 0.6,
    simulated: { origins: 4517, needsSpeedUp: false },
    title: 'arch85, 500 days',
    lines: ofPrices('sp500-daily.csv'),
    window: 500,
    options: [],
  },
};

export const UNIVERSE = {
  title: 'arch85 on 22 series, 500 days',
  lines: ofReturns('dow22-returns.csv'),
  window: 500,
  options: ['--column', 'all'],
};

/**
 * One whole sweep, with the figures from the end of its log.
 * @param more.read is given the run's folder before that is removed
 */
export function sweepJob({ lines, window, options, copies }, origins, flags, { command = COMMAND, env, read } = {}) {
  return withScratchFolder((folder) => {
    const [file, out] = [join(folder, 'data.csv'), join(folder, 'run')];
    const all = lines(window + origins - 1);
    writeFileSync(file, `${(copies ? withCopies(all, copies) : all).join('\n')}\n`);
    const words = [command, 'sweep', file, '--out', out, '--window', `${window}`, ...options, ...flags, '--json'];
    if (copies) words.push('--column', 'all');
    const run = measure(process.execPath, words, { env: { ...process.env, ...env } });
    const log = run.stderr.trimEnd().split('\n').filter(Boolean).map(JSON.parse);
    const lost = log.find(({ msg }) => msg.includes('GPU was lost'));
    if (lost) throw new BenchError(lost.msg);
    return { ...run, log, usage: log.findLast((line) => 'waits' in line), found: read?.(out) };
  });
}

export const describeAdapter = ({ adapter, software }) =>
  software ? `${adapter}, a software adapter: no time here is a GPU's` : adapter;
