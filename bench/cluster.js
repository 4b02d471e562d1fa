// What the coordinator and Redis cost beside the workers, and so how many threads they can feed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Redis } from 'ioredis';
import { BenchError, requireGnuTime, requireProgram, runBench } from './measure.js';
import { describeMachine, formatTable, formatTargets } from './report.js';
import { COMMAND, requireBuild, timeCommand } from './volsweep.js';

const FILE = fileURLToPath(new URL('../../shared/data/dow22-returns.csv', import.meta.url));
const USAGE = 'Usage: node bench/cluster.js [--series COUNT] [--space NAME] [--only bytes|shared]';
/** The difference between a sweep of so many series and the large one leaves out what it costs to start. */
const FEW_SERIES = 2;
/** Named, so that no run spends time on trying a GPU. */
const ON_CPU = ['--backend', 'cpu', '--threads', '2'];
const ROUTES = {
  bytes: { label: 'through Redis', mostPercent: 5 },
  shared: { label: 'shared folder', mostPercent: 1 },
};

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

/** Runs a command with a new server and worker. Gives each process's CPU seconds, and the bytes that Redis received. */
async function throughRedis(folder, workerFlags, words) {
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
    worker = spawn(process.execPath, [COMMAND, 'worker', '--redis', url, ...ON_CPU, ...workerFlags], {
      stdio: 'ignore',
    });
    const coordinator = timeCommand([...words, '--redis', url]).cpuSeconds;
    const bytes = Number(/total_net_input_bytes:(\d+)/.exec(await client.info('stats'))[1]);
    return { coordinator, worker: cpuSecondsOf(worker), redis: cpuSecondsOf(server), bytes };
  } finally {
    client.disconnect();
    for (const child of [worker, server]) child?.kill('SIGKILL');
  }
}

/** So many series, which go round the stocks as often as it takes. Gives the file, and the day before its last. */
function writeUniverse(folder, count) {
  const rows = readFileSync(FILE, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const lines = rows.map(([date, ...cells], row) => {
    const cellOf = (_, at) => cells[at % cells.length] + (row === 0 ? `_${at}` : '');
    return [date, ...Array.from({ length: count }, cellOf)].join();
  });
  const file = join(folder, `${count}.csv`);
  writeFileSync(file, `${lines.join('\n')}\n`);
  return { file, eve: rows.at(-2)[0] };
}

async function timeRoute(folder, route, series, space) {
  // A worker that looks for runs in an empty folder finds none, as on a machine of its own.
  const flags = route === 'bytes' ? ['--mount', join(folder, 'empty')] : [];
  const sweep = async (count) => {
    console.error(`Timing ${count} series, ${ROUTES[route].label}`);
    const [{ file, eve }, run] = [writeUniverse(folder, count), join(folder, 'run')];
    rmSync(run, { recursive: true, force: true });
    const words = ['sweep', file, '--out', run, '--column', 'all', '--space', space, '--to', eve];
    return { costs: await throughRedis(folder, flags, words), update: ['update', run, file] };
  };
  const [{ costs: few }, { costs: whole, update }] = [await sweep(FEW_SERIES), await sweep(series)];
  const marginal = Object.fromEntries(Object.keys(whole).map((name) => [name, whole[name] - few[name]]));
  return { ...ROUTES[route], whole, marginal, night: await throughRedis(folder, flags, update) };
}

const percentOf = ({ coordinator, redis, worker }) => (100 * (coordinator + redis)) / worker;

const costRow = (label, costs) => [
  label,
  ...[costs.worker, costs.coordinator, costs.redis, percentOf(costs)].map((figure) => figure.toFixed(2)),
  (100 / percentOf(costs)).toFixed(0),
  (costs.bytes / 1e6).toFixed(1),
];

function readOptions() {
  const text = (usual) => ({ type: 'string', ...(usual && { default: usual }) });
  try {
    const { series, space, only } = parseArgs({
      options: { series: text('44'), space: text('arch85'), only: text() },
    }).values;
    if (/^\d+$/.test(series) && Number(series) > FEW_SERIES && (only === undefined || only in ROUTES))
      return { series: Number(series), space, routes: only ? [only] : Object.keys(ROUTES) };
  } catch {
    // The usage says what it takes.
  }
  throw new BenchError(USAGE);
}

async function main() {
  const { series, space, routes } = readOptions();
  if (!existsSync(FILE)) throw new BenchError(`The data file ${FILE} is missing.`);
  requireBuild();
  requireGnuTime();
  requireProgram('redis-server', /Redis/, 'Redis is missing. On Debian or Ubuntu: apt-get install redis-server');
  const [folder, timed] = [mkdtempSync(join(tmpdir(), 'volsweep-bench-')), []];
  try {
    mkdirSync(join(folder, 'empty'));
    for (const route of routes) timed.push(await timeRoute(folder, route, series, space));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  console.log(`${series} series of Dow stocks, ${space}, one worker of two threads\n${describeMachine()}\n`);
  const header = ['Job', 'Worker CPU s', 'Coordinator', 'Redis', 'Both, % of worker', 'Threads fed', 'MB to Redis'];
  const rows = timed.flatMap(({ label, whole, marginal, night }) => [
    costRow(`${label}: the sweep`, whole),
    costRow(`${label}: less one of ${FEW_SERIES} series`, marginal),
    costRow(`${label}: update by a day`, night),
  ]);
  console.log(`${formatTable(header, rows)}\n`);
  const targetOf = ({ label, whole, mostPercent }) => [
    `${label}: coordinator and Redis, %`,
    percentOf(whole),
    2,
    '<=',
    mostPercent,
  ];
  console.log(formatTargets(timed.map(targetOf)));
}

await runBench(main);
