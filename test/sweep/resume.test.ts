import { mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { seededDraws } from '../../src/statistics/random.js';
import { oneSeries, priceLines, run, start, tablesOf, writeLines } from '../support/overnight.js';

const folder = mkdtempSync(join(tmpdir(), 'volsweep-'));
afterAll(() => rmSync(folder, { recursive: true }));

const file = writeLines(folder, 'prices.csv', priceLines([oneSeries(6000)]));
const sweepInto = (name, threads = 1) => [
  ...['sweep', file, '--out', join(folder, name), '--window', 200, '--threads', threads],
  ...['--model', 'ar0-garch-p1q1,ar1-garch-p1q1,ar0-egarch-p1q1,ar1-egarch-p1q1'],
];
let expected;
beforeAll(async () => {
  await run(...sweepInto('whole'));
  expected = tablesOf(join(folder, 'whole'));
});

describe('a sweep that is cut short', () => {
  test('gives the same tables after SIGKILL at 20 seeded moments', async () => {
    const draw = seededDraws('kills');
    let cutShort = 0;
    for (let kill = 0; kill < 20; kill++) {
      const { child, ended, logs } = start(...sweepInto('killed', 1 + (kill % 2)));
      // Every fourth is killed while it starts up, and the others while they fit or store.
      if (kill % 4 > 0) await logs(/progress/);
      await sleep(350 * draw());
      child.kill('SIGKILL');
      if ((await ended).status === null) cutShort++;
    }
    expect(cutShort).toBeGreaterThan(5);
    expect((await run(...sweepInto('killed'))).status).toBe(0);
    expect(tablesOf(join(folder, 'killed')) === expected).toBe(true);
    const names = readdirSync(join(folder, 'killed'), { recursive: true });
    expect(names.filter((name) => /partial|lock/.test(name.replace(/^blocks/, '')))).toEqual([]);
  });

  test.each(['SIGINT', 'SIGTERM'])('stops cleanly on %s, and keeps a second writer out until then', async (signal) => {
    const slow = [...sweepInto(signal), '--starts', 100];
    const { child, ended, logs } = start(...slow);
    await logs(/progress/);
    const second = await run(...slow);
    child.kill(signal);
    expect(second).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`being written by process ${child.pid}`),
    });
    expect(await ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/volsweep: stopped\.[^\n]*\n$/) });
    expect(readdirSync(join(folder, signal)).filter((name) => name.startsWith('.'))).toEqual([]);
    expect(await run('rank', join(folder, signal))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('incomplete'),
    });
  });
});

test('damage is found by checksum, and only the damaged blocks are fitted again', async () => {
  const whole = join(folder, 'whole');
  const flipped = join(whole, 'blocks/00000-00003.arrow');
  const bytes = readFileSync(flipped);
  bytes[Math.floor(0.7 * bytes.length)] ^= 1;
  writeFileSync(flipped, bytes);
  truncateSync(join(whole, 'blocks/00000-00007.arrow'), 100);
  const refusal = await run('export', whole, '--table', 'fits');
  expect(refusal).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/incomplete.*00003\.arrow is damaged/),
  });
  truncateSync(join(whole, 'data', readdirSync(join(whole, 'data'))[0]), 0);
  const { stderr } = await run(...sweepInto('whole'));
  const [, done, total] = /resuming: (\d+) of (\d+)/.exec(stderr).map(Number);
  expect(total - done).toBe(2 * 32 * 4);
  expect(tablesOf(whole) === expected).toBe(true);
});
