// The costs of a daily update, of more series, and of going through Redis.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { BenchError, requireGnuTime, requireProgram, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets } from './report.js';
import { COMMAND, requireBuild, timeCommand } from './volsweep.js';

const FILE = fileURLToPath(new URL('../../shared/data/dow22-returns.csv', import.meta.url));
/** The defaults of `sweep`. */
const [WINDOW, REFITS_PER_BLOCK] = [500, 32];
/** All of the file but its last day. That is half way through a block, where an update costs what it does on average. */
const ORIGINS = 53.5 * REFITS_PER_BLOCK;
const SERIES = { whole: 22, few: 2 };
/** Named, so that no run spends time on trying a GPU. */
const ON_CPU = ['--backend', 'cpu', '--threads', '2'];
const TARGETS = { dayPercent: 5, tenfoldCpu: 11, memory: 1.5, redisPercent: 20 };

/** Linux counts a process's CPU in hundredths of a second. */
function cpuSecondsOf({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** The CPU seconds of each process, and the bytes that Redis received. */
async function throughRedis(folder, sweep) {
  const port = await freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', folder], {
    stdio: 'ignore',
  });
  const url = `redis://127.0.0.1:${port}`;
  const client = new Redis(url).on('error', () => undefined);
  let worker;
  try {
    await client.ping().catch(() => {
      throw new BenchError('redis-server did not start.');
    });
    worker = spawn(process.execPath, [COMMAND, 'worker', '--redis', url, ...ON_CPU], { stdio: 'ignore' });
    const coordinator = sweep(['--redis', url]).cpuSeconds;
    const bytes = Number(/total_net_input_bytes:(\d+)/.exec(await client.info('stats'))[1]);
    return { coordinator, worker: cpuSecondsOf(worker), redis: cpuSecondsOf(server), bytes };
  } finally {
    client.disconnect();
    for (const child of [worker, server]) child?.kill('SIGKILL');
  }
}

async function timeAll(folder) {
  const [header, ...rows] = readFileSync(FILE, 'utf8')
    .split('\n')
    .map((line) => line.split(','));
  const upTo = (origins) => ['--to', rows[WINDOW + origins - 2][0]];
  const sweep = (name, count, flags = ON_CPU) => {
    console.error(`Timing a sweep of ${count} series${flags === ON_CPU ? '' : ' through Redis'}`);
    const columns = header.slice(1, 1 + count).join();
    return timeCommand(['sweep', FILE, '--out', join(folder, name), '--column', columns, ...upTo(ORIGINS), ...flags]);
  };
  const few = sweep('few', SERIES.few);
  const cluster = await throughRedis(folder, (flags) => sweep('cluster', SERIES.few, flags));
  const whole = sweep('whole', SERIES.whole);
  const day = timeCommand(['update', join(folder, 'whole'), FILE, ...upTo(ORIGINS + 1), ...ON_CPU, '--json']);
  if (JSON.parse(day.stdout).series.filter(({ added }) => added.length === 1).length !== SERIES.whole)
    throw new BenchError(`The update did not add one day to each of ${SERIES.whole} series.`);
  return { few, whole, day, cluster };
}

const timingRows = ({ few, whole, day, cluster }) => [
  ...[
    [`sweep of ${SERIES.whole} series`, whole],
    [`update of ${SERIES.whole} series by a day`, day],
    [`sweep of ${SERIES.few} series`, few],
  ].map(([label, run]) => [label, run.cpuSeconds.toFixed(2), run.peakMegabytes.toFixed(0)]),
  ...['coordinator', 'worker', 'redis'].map((name) => [`the same by Redis: ${name}`, cluster[name].toFixed(2), '']),
];

function targetRows({ few, whole, day, cluster }) {
  const growth = SERIES.whole / SERIES.few;
  const clusterSeconds = cluster.coordinator + cluster.worker + cluster.redis;
  return [
    ['CPU of a day added, % of the sweep', (100 * day.cpuSeconds) / whole.cpuSeconds, 1, '<', TARGETS.dayPercent],
    [
      `CPU of ${growth} times the series, scaled to 10`,
      ((10 / growth) * whole.cpuSeconds) / few.cpuSeconds,
      1,
      '<',
      TARGETS.tenfoldCpu,
    ],
    [`Peak memory of ${growth} times the series`, whole.peakMegabytes / few.peakMegabytes, 2, '<', TARGETS.memory],
    [
      'CPU that Redis adds, all processes, %',
      100 * (clusterSeconds / few.cpuSeconds - 1),
      1,
      '<',
      TARGETS.redisPercent,
    ],
  ];
}

function clusterRows({ bytes, coordinator, worker }) {
  const blocks = SERIES.few * Math.ceil(ORIGINS / REFITS_PER_BLOCK);
  return [
    ['kB sent to Redis for a block', (bytes / blocks / 1000).toFixed(0)],
    ["Coordinator's CPU ms a block, start-up included", ((1000 * coordinator) / blocks).toFixed(1)],
    ['Worker threads that one coordinator can feed', (worker / coordinator).toFixed(0)],
  ];
}

async function main() {
  if (process.argv.length > 2) throw new BenchError('Usage: node bench/overnight.js');
  if (!existsSync(FILE)) throw new BenchError(`The data file ${FILE} is missing.`);
  requireBuild();
  requireGnuTime();
  requireProgram('redis-server', /Redis/, 'Redis is missing. On Debian or Ubuntu: apt-get install redis-server');
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-bench-'));
  const runs = await timeAll(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
  console.log(`Dow stocks, arch85, ${ORIGINS} origins, two threads\n${describeMachine()}\n`);
  console.log(`${formatTable(['Command', 'CPU s', 'Peak MB'], timingRows(runs))}\n`);
  console.log(`${formatTargets(targetRows(runs))}\n`);
  console.log(formatTable(['The cluster', 'Measured'], clusterRows(runs.cluster)));
}

await runBench(main);
