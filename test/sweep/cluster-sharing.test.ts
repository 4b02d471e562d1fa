// How blocks get from workers into a run: through its folder, or through Redis.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'bullmq';
import { beforeAll, expect, test } from 'vitest';
import { pushResult } from '../../src/sweep/cluster/keys.js';
import { describeWithRedis, storedBytes, until } from '../support/cluster.js';
import { oneSeries, priceLines, run, writeLines } from '../support/overnight.js';
import { volsweep } from '../support/product.js';

const NAMES = ['a', 'b'];

describeWithRedis('the results of workers', (redis) => {
  const { folder, launch, sweepOf, unshared } = redis;
  const WORKER = ['worker', '--threads', 1];
  const inboxesIn = (name) => readdirSync(join(folder, name)).filter((entry) => entry.startsWith('.inbox'));
  const queued = async (name) => {
    const coordinator = launch(...sweepOf(name, NAMES));
    await until(async () => (await redis.queue.getWaitingCount()) === NAMES.length);
    return coordinator;
  };
  const kill = ({ child, ended }) => child.kill('SIGKILL') && ended;
  let local;
  beforeAll(async () => {
    await run(...sweepOf('local', NAMES));
    local = storedBytes(join(folder, 'local'));
  });

  async function expectLocalBytes(name, coordinator) {
    const { status, stderr } = await coordinator.ended;
    expect(status, stderr).toBe(0);
    expect(storedBytes(join(folder, name))).toEqual(local);
    expect(inboxesIn(name)).toEqual([]);
    return stderr;
  }

  /** Looks at a result that waits while the coordinator is held up. */
  async function sweepWith(name, ...flags) {
    const coordinator = await queued(name);
    coordinator.child.kill('SIGSTOP');
    const worker = launch(...WORKER, ...flags);
    await worker.logs(/fitted[^]*fitted/);
    const [key] = await until(
      async () => (await redis.client.keys('*:results:*')).length > 0 && redis.client.keys('*:results:*'),
    );
    const result = await redis.client.lindex(key, 0);
    coordinator.child.kill('SIGCONT');
    await expectLocalBytes(name, coordinator);
    return { worker, isInFolder: 'inbox' in JSON.parse(result) };
  }

  test('go through a shared folder, and not through Redis', async () => {
    expect((await sweepWith('shared')).isInFolder).toBe(true);
  });

  test('go through a folder that is mounted at another path', async () => {
    mkdirSync(join(folder, 'mount'));
    symlinkSync(join(folder, 'mounted'), join(folder, 'mount/mounted'));
    expect((await sweepWith('mounted', '--mount', join(folder, 'mount'))).isInFolder).toBe(true);
  });

  test('go through Redis from a worker that has another run at that path, which it leaves alone', async () => {
    const twin = join(folder, 'machine', folder, 'twin');
    cpSync(join(folder, 'local'), twin, { recursive: true });
    const before = readdirSync(twin, { recursive: true });
    const { worker, isInFolder } = await sweepWith('twin', '--mount', join(folder, 'machine'));
    expect([isInFolder, await worker.logs(/is not shared with this worker/)]).toEqual([false, true]);
    expect(readdirSync(twin, { recursive: true })).toEqual(before);
  });

  test('go through Redis once a worker has written in a copy of the folder, inbox and all', async () => {
    const coordinator = await queued('copied');
    cpSync(join(folder, 'copied'), join(folder, 'copy'), { recursive: true });
    launch(...WORKER, '--mount', join(folder, 'copy'));
    expect(await expectLocalBytes('copied', coordinator)).toContain('blocks go through Redis from now on');
  });

  test('that were left for a killed coordinator are taken by the next', async () => {
    await kill(await queued('adopted'));
    const worker = launch(...WORKER);
    await until(async () => (await redis.queue.getJobCountByTypes('waiting', 'active')) === 0);
    await kill(worker);
    expect(existsSync(join(folder, 'adopted/blocks'))).toBe(false);
    await expectLocalBytes('adopted', launch(...sweepOf('adopted', NAMES)));
  });

  test('of a stale worker change nothing in a run that has been updated since', async () => {
    await kill(await queued('stale'));
    expect((await run('update', join(folder, 'stale'), sweepOf('later', NAMES, 201)[1])).status).toBe(0);
    const look = () => [readdirSync(join(folder, 'stale'), { recursive: true }), storedBytes(join(folder, 'stale'))];
    const before = look();
    const worker = launch(...WORKER);
    await until(async () => (await redis.queue.getJobCountByTypes('waiting', 'active')) === 0);
    expect(await worker.logs(/fitted/)).toBe(true);
    expect(look()).toEqual(before);
    expect(inboxesIn('stale')).toEqual([]);
  });

  test('that do not match their job are not stored, and the third stops the sweep', async () => {
    const forge = ({ id, data }) => {
      const files = data.parts.flatMap(({ blocks }) => blocks.flatMap(() => [Buffer.of(1), Buffer.of(2)]));
      return pushResult(redis.client, data.run, { id, parcel: '0'.repeat(32), lengths: files.map(() => 1) }, files);
    };
    const forger = new Worker('volsweep', forge, { connection: redis.client }).on('error', () => undefined);
    const { status, stderr } = await launch(...sweepOf('forged')).ended;
    await forger.close(true);
    expect([status, stderr.trimEnd().split('\n').at(-1)]).toEqual([
      1,
      "volsweep: a job failed 3 times: a worker's result does not match its job",
    ]);
    expect(storedBytes(join(folder, 'forged'))).toEqual({});
  });

  test('are refused for a job whose token is a path, or whose data is not what it names', async () => {
    await kill(await queued('altered'));
    const [{ data }] = await redis.queue.getWaiting();
    await redis.queue.drain();
    launch(...WORKER);
    const reasonFor = async (changes) => {
      const { id } = await redis.queue.add('blocks', { ...data, ...changes });
      return until(async () => (await redis.queue.getJob(id)).failedReason);
    };
    expect(await reasonFor({ address: { ...data.address, token: '/../data' } })).toContain('invalid at address.token');
    expect(await reasonFor({ parts: [{ ...data.parts[0], sha256: '0'.repeat(64) }] })).toContain('not match its hash');
    expect(await reasonFor({ parts: [{ ...data.parts[0], blocks: [4] }] })).toContain('its data does not have');
  });

  test("of a night's update come several series to a job", async () => {
    const names = Array.from({ length: 32 }, (_, at) => `s${at}`);
    await run(...sweepOf('night', names, 110));
    cpSync(join(folder, 'night'), join(folder, 'local-night'), { recursive: true });
    const [worker, file] = [launch(...WORKER, ...unshared), sweepOf('next-day', names, 111)[1]];
    await Promise.all([
      launch('update', join(folder, 'night'), file).ended,
      run('update', join(folder, 'local-night'), file),
    ]);
    expect(storedBytes(join(folder, 'night'))).toEqual(storedBytes(join(folder, 'local-night')));
    expect((await kill(worker)).stderr.match(/fitted 4 block\(s\) of \S+ and 3 more series/g)).toHaveLength(8);
  });

  test.each([
    ['sweep', 'in a shared folder', [], ['--model', 'ar0-garch-p1q1,ar1-gjr-p1q1']],
    ['sweep', 'of a compact run', unshared, ['--model', 'ar0-garch-p1q1,ar1-gjr-p1q1', '--compact']],
    ['risk', 'through Redis', unshared, ['--refit-every', 4, '--paths', 1000]],
  ])('of %s are summed up by a worker, %s', async (command, route, workerFlags, flags) => {
    const file = writeLines(folder, 'long.csv', priceLines([oneSeries(520)]));
    const [here, there] = ['here', 'there'].map((name) => join(folder, `${command} ${route} ${name}`));
    const words = (out) => [command, file, '--window', 120, '--out', out, '--json', ...flags];
    const worker = launch(...WORKER, ...workerFlags);
    const ends = await Promise.all([run(...words(here)), launch(...words(there)).ended]);
    expect(ends[1].stdout.replaceAll(there, here), ends[1].stderr).toBe(ends[0].stdout);
    expect(storedBytes(there)).toEqual(storedBytes(here));
    expect(storedBytes(there)).toHaveProperty(['checkpoints/00000.txt']);
    expect((await kill(worker)).stderr).toContain('summed up');
  });

  test('are summed up by a worker without the folder, though most were stored before a restart', async () => {
    const file = writeLines(folder, 'long.csv', priceLines([oneSeries(520)]));
    const [here, there] = ['whole', 'resumed'].map((name) => join(folder, name));
    const words = (out) => ['sweep', file, '--window', 120, '--model', 'ar0-garch-p1q1,ar1-gjr-p1q1', '--out', out];
    await run(...words(here));
    cpSync(here, there, { recursive: true });
    for (const path of ['checkpoints', 'published', 'blocks/00000-00003.arrow'])
      rmSync(join(there, path), { recursive: true });
    const worker = launch(...WORKER, ...unshared);
    await launch(...words(there)).ended;
    expect(storedBytes(there)).toEqual(storedBytes(here));
    expect((await kill(worker)).stderr).toContain('summed up');
  });

  test('that were damaged in the inbox stop the sweep, and the same command mends them', async () => {
    await kill(await queued('damaged'));
    const worker = launch(...WORKER);
    await until(async () => (await redis.queue.getJobCountByTypes('waiting', 'active')) === 0);
    const inbox = join(folder, 'damaged', inboxesIn('damaged')[0]);
    const block = join(
      inbox,
      readdirSync(inbox).find((name) => name.endsWith('-0')),
    );
    writeFileSync(block, readFileSync(block).fill(0, 100, 200));
    const { status, stderr } = await launch(...sweepOf('damaged', NAMES)).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining('was damaged as a worker wrote it')]);
    await expectLocalBytes('damaged', launch(...sweepOf('damaged', NAMES)));
    await kill(worker);
  });

  test('go into a run that is kept in memory', async () => {
    launch(...WORKER);
    const fitsWith = async (more) => [
      ...(await volsweep.sweep(oneSeries(170), { window: 100, models: ['ar0-garch-p1q1'], ...more })).table('fits'),
    ];
    expect(await fitsWith({ redis: redis.url })).toEqual(await fitsWith({ threads: 1 }));
  });

  test('need a mount that is a folder', async () => {
    const { status, stderr } = await launch(...WORKER, '--mount', join(folder, 'absent')).ended;
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^volsweep: mount must name a folder.*\n$/)]);
  });
});
