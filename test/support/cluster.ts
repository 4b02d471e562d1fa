// A real Redis server for a suite, the commands that use it, and ways to compare what they store.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { describeNeeding } from './needs.js';
import { oneSeries, priceLines, start, writeLines } from './overnight.js';

export const PASSWORD = 'open-sesame';

/** Gives the first value that is true. */
export async function until(condition) {
  for (;;) {
    const value = await condition();
    if (value) return value;
    await sleep(20);
  }
}

/** The hash of each file that holds results, by its path. */
export const storedBytes = (run) =>
  Object.fromEntries(
    ['blocks', 'params', 'checks', 'checkpoints', 'published']
      .filter((subfolder) => existsSync(join(run, subfolder)))
      .flatMap((subfolder) => readdirSync(join(run, subfolder)).map((name) => `${subfolder}/${name}`))
      .map((path) => [
        path,
        createHash('sha256')
          .update(readFileSync(join(run, path)))
          .digest('hex'),
      ]),
  );

/** A port that nothing listens on, or with `serve` one that stays open. */
export async function listen(serve?) {
  const server = createServer(serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  if (!serve) await new Promise((resolve) => server.close(resolve));
  return { port, server };
}

class TestRedis {
  folder = mkdtempSync(join(tmpdir(), 'volsweep-'));
  /** With these flags a worker sees no run's folder. */
  unshared = ['--mount', join(this.folder, 'empty')];
  running = [];

  async open() {
    mkdirSync(this.unshared[1]);
    ({ port: this.port } = await listen());
    this.url = this.urlOf('', PASSWORD);
    await this.start();
    this.client = new Redis(this.url, { maxRetriesPerRequest: null }).on('error', () => undefined);
    this.queue = new Queue('volsweep', { connection: this.client, skipMetasUpdate: true }).on('error', () => undefined);
    await this.queue.waitUntilReady();
  }

  urlOf = (user, password) => `redis://${user}:${password}@127.0.0.1:${this.port}`;

  /** @param ready what its log says when it is far enough */
  async start(more = [], ready = 'Ready to accept') {
    const flags = ['--bind', '127.0.0.1', '--port', this.port, '--save', '', '--requirepass', PASSWORD];
    this.server = spawn('redis-server', [...flags, '--dir', this.folder, ...more].map(String));
    let output = '';
    this.server.stdout.on('data', (chunk) => (output += chunk));
    await until(() => output.includes(ready));
  }

  stop = () => this.server.kill('SIGKILL') && once(this.server, 'exit');

  /** Starts a command, which is killed when the test ends. */
  launchAt = (url, ...words) => this.running[this.running.push(start(...words, '--redis', url)) - 1];
  launch = (...words) => this.launchAt(this.url, ...words);

  /** Gives the words of a quick sweep of these series, each of four blocks at 200 days. */
  sweepOf = (name, names = ['close'], days = 200) => {
    const lines = priceLines(names.map((series, seed) => oneSeries(201, series, seed + 1)));
    const file = writeLines(this.folder, `${name}.csv`, lines.slice(0, days + 1));
    const flags = ['--column', 'all', '--window', 100, '--model', 'ar0-garch-p1q1,ar0-gjr-p1q1'];
    return ['sweep', file, '--out', join(this.folder, name), ...flags];
  };
}

export function describeWithRedis(title, body) {
  describeNeeding('redis-server', spawnSync('redis-server', ['--version']).status === 0, title, () => {
    const redis = new TestRedis();
    beforeAll(() => redis.open());
    afterEach(async () => {
      for (const { child, ended } of redis.running.splice(0)) await (child.kill('SIGKILL'), ended);
      await redis.stop();
      await redis.start();
    });
    afterAll(async () => {
      redis.client.disconnect();
      await redis.stop();
      rmSync(redis.folder, { recursive: true });
    });
    body(redis);
  });
}
