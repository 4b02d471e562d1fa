// The costs of a daily update, of more series, and of going through Redis.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { measure, requireGnuTime, requireProgram } from './measure.js';
import { describeMachine, formatTable } from './report.js';

const COMMAND = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const FILE = fileURLToPath(new URL('../../shared/data/dow22-returns.csv', import.meta.url));
/** Half way through a block, where an update costs what it does on average. */
const ORIGINS = 26 * 32 + 16;
const WINDOW = 500;

if (!existsSync(FILE)) throw new Error(`${FILE} is missing`);
requireGnuTime();
requireProgram('redis-server', /Redis/, "Install Debian's redis-server.");
const folder = mkdtempSync(join(tmpdir(), 'volsweep-bench-'));
const [header, ...rows] = readFileSync(FILE, 'utf8')
  .split('\n')
  .map((line) => line.split(','));
const upTo = (origins) => ['--to', rows[WINDOW + origins - 2][0]];
const volsweep = (...words) => measure(process.execPath, [COMMAND, ...words]);
const sweep = (name, count, origins, ...flags) =>
  volsweep(
    'sweep',
    FILE,
    '--out',
    join(folder, name),
    '--column',
    header.slice(1, 1 + count).join(),
    ...upTo(origins),
    ...flags,
  );

/** Linux counts a process's CPU in hundredths of a second. */
function cpuSecondsOf({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
    .replace(/^.*\) /, '')
    .split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

async function throughRedis(count) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', folder], {
    stdio: 'ignore',
  });
  const url = `redis://127.0.0.1:${port}`;
  const client = new Redis(url).on('error', () => undefined);
  await client.ping();
  const worker = spawn(process.execPath, [COMMAND, 'worker', '--redis', url, '--threads', '2'], { stdio: 'ignore' });
  try {
    const coordinator = sweep('cluster', count, ORIGINS, '--redis', url).cpuSeconds;
    const bytes = Number(/total_net_input_bytes:(\d+)/.exec(await client.info('stats'))[1]);
    return { coordinator, worker: cpuSecondsOf(worker), redis: cpuSecondsOf(server), bytes };
  } finally {
    client.disconnect();
    for (const child of [worker, server]) child.kill('SIGKILL');
  }
}

try {
  const whole = sweep('whole', 22, ORIGINS, '--threads', '2');
  const day = volsweep('update', join(folder, 'whole'), FILE, ...upTo(ORIGINS + 1), '--threads', '2');
  const few = sweep('few', 2, ORIGINS, '--threads', '2');
  const local = sweep('local', 4, ORIGINS, '--threads', '2');
  const cluster = await throughRedis(4);
  const blocks = 4 * Math.ceil(ORIGINS / 32);
  const added = (cluster.coordinator + cluster.worker + cluster.redis) / local.cpuSeconds - 1;
  console.log(`Dow stocks, arch85, ${ORIGINS} origins, two threads\n${describeMachine()}\n`);
  console.log(
    formatTable(
      ['Measure', 'Measured', 'Target'],
      [
        [
          'CPU of a day added to 22 series, over their sweep',
          `${((100 * day.cpuSeconds) / whole.cpuSeconds).toFixed(1)}%`,
          '< 5%',
        ],
        ['CPU of 22 series over 2', (whole.cpuSeconds / few.cpuSeconds).toFixed(1), '<= 12.1 (11 for tenfold)'],
        ['Peak memory of 22 series over 2', (whole.peakMegabytes / few.peakMegabytes).toFixed(2), '<= 1.5'],
        ['CPU that Redis adds to 4 series, all processes', `${(100 * added).toFixed(1)}%`, '< 20%'],
        ['kB sent to Redis for a block', (cluster.bytes / blocks / 1000).toFixed(0), ''],
        ["Coordinator's CPU ms a block, start-up included", ((1000 * cluster.coordinator) / blocks).toFixed(1), ''],
        ['Worker threads that one coordinator can feed', (cluster.worker / cluster.coordinator).toFixed(0), ''],
      ],
    ),
  );
} finally {
  rmSync(folder, { recursive: true });
}
