// What a Redis server can do to a cluster.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'bullmq';
import { expect, test } from 'vitest';
import { describeWithRedis, listen, PASSWORD, until } from '../support/cluster.js';
import { jsonLines } from '../support/product.js';

const META = 'bull:volsweep:meta';
const ACL_FAULT = 'its ACL refuses this user, who needs ~bull:volsweep:* +@all -@dangerous';

describeWithRedis('the faults of Redis', (redis) => {
  const { folder, launch, launchAt, sweepOf, urlOf } = redis;
  const WORKER = ['worker', '--threads', 1];
  const cannotUse = (cause, port = redis.port) => `volsweep: cannot use Redis at 127.0.0.1:${port}: ${cause}`;
  let runs = 0;
  const sweep = (url = redis.url) => launchAt(url, ...sweepOf(`run${runs++}`));

  /** The command ends with this status and one line, after a log that is all JSON. */
  async function expectEnd({ ended }, status, message) {
    const { stderr, ...end } = await ended;
    const lines = stderr.trimEnd().split('\n');
    expect([end.status, lines.pop()]).toEqual([status, message]);
    for (const line of lines) JSON.parse(line);
    expect(stderr).not.toContain(PASSWORD);
  }
  const expectRefusal = (url, status, message) =>
    Promise.all([launchAt(url, ...WORKER), sweep(url)].map((command) => expectEnd(command, status, message)));

  /** Gives both logs' warnings. */
  async function expectSweep(worker, coordinator = sweep()) {
    const swept = await coordinator.ended;
    worker.child.kill('SIGTERM');
    const served = await worker.ended;
    expect([swept.status, served.status], swept.stderr + served.stderr).toEqual([0, 0]);
    expect(await redis.client.keys('bull:*')).toEqual([]);
    return [swept, served].map(({ stderr }) => jsonLines(stderr).flatMap(({ level, msg }) => (level > 30 ? msg : [])));
  }
  const addUser = (...rules) => redis.client.acl('SETUSER', 'desk', 'on', `>${PASSWORD}`, '+@all', ...rules);

  test('a user with only the keys of the queue, and no dangerous commands, is enough', async () => {
    await addUser('~bull:volsweep:*', '-@dangerous');
    const url = urlOf('desk', PASSWORD);
    expect(await expectSweep(launchAt(url, ...WORKER), sweep(url))).toEqual([[], []]);
  });

  test.each([[['~other:*']], [['~*', '-@scripting']]])('a user with %j is refused', async (rules) => {
    await addUser(...rules);
    await expectRefusal(urlOf('desk', PASSWORD), 2, cannotUse(ACL_FAULT));
  });

  test('a worker ends when its user loses the keys', async () => {
    await addUser('~*');
    const worker = launchAt(urlOf('desk', PASSWORD), ...WORKER);
    await worker.logs(/waiting for jobs/);
    await addUser('resetkeys');
    await expectEnd(worker, 2, cannotUse(ACL_FAULT));
  });

  test('a queue that was left paused is taken up, and one with a job in hand is not paused on leaving', async () => {
    const worker = launch(...WORKER);
    await worker.logs(/waiting for jobs/);
    await redis.queue.pause();
    await expectSweep(worker);

    const other = new Worker('volsweep', null, { connection: redis.client });
    await redis.queue.add('blocks', {});
    await other.getNextJob('lock');
    const leaver = launch(...WORKER);
    await leaver.logs(/waiting for jobs/);
    leaver.child.kill('SIGTERM');
    await leaver.ended;
    expect([await redis.queue.isPaused(), await redis.queue.getActiveCount()]).toEqual([false, 1]);
    await other.close(true);
  });

  test('after an empty restart, the events are trimmed as before, and hold no result', async () => {
    const coordinator = sweep();
    await until(() => redis.queue.getWaitingCount());
    await redis.stop();
    await redis.start();
    await until(() => redis.queue.getWaitingCount());
    expect(await redis.client.hget(META, 'opts.maxLenEvents')).toBe('0');
    // Another sweep's job, which nobody takes, keeps the queue's keys there to be looked at.
    await redis.queue.add('blocks', {}, { delay: 1e9 });
    launch(...WORKER, ...redis.unshared);
    expect((await coordinator.ended).status).toBe(0);
    expect(JSON.stringify(await redis.client.xrange('bull:volsweep:events', '-', '+')).length).toBeLessThan(5000);
  });

  test('a full Redis is refused', async () => {
    await redis.client.config('SET', 'maxmemory', '1');
    await expectRefusal(redis.url, 1, cannotUse('it is full: raise its maxmemory'));
  });

  test.each([
    ['is full', ['CONFIG', 'SET', 'maxmemory', '1'], ['CONFIG', 'SET', 'maxmemory', '0']],
    [
      'has too few replicas',
      ['CONFIG', 'SET', 'min-replicas-to-write', '1'],
      ['CONFIG', 'SET', 'min-replicas-to-write', '0'],
    ],
  ])('both sides wait while Redis says that it %s, and say so once', async (cause, begin, end) => {
    const worker = launch(...WORKER);
    await worker.logs(/waiting for jobs/);
    worker.child.kill('SIGSTOP');
    const coordinator = sweep();
    await until(() => redis.queue.getWaitingCount());
    await redis.client.call(...begin);
    worker.child.kill('SIGCONT');
    await Promise.all([worker, coordinator].map(({ logs }) => logs(new RegExp(cause))));
    await redis.client.call(...end);
    for (const warnings of await expectSweep(worker, coordinator))
      expect(warnings.filter((warning) => /trying again/.test(warning))).toEqual([expect.stringContaining(cause)]);
  });

  test('a replica is refused, and a worker whose server becomes one still heeds SIGTERM', async () => {
    const worker = launch(...WORKER);
    await worker.logs(/waiting for jobs/);
    // It follows itself, and so never has a primary.
    await redis.client.replicaof('127.0.0.1', redis.port);
    await expectRefusal(redis.url, 1, cannotUse('it is a read-only replica: name its primary'));
    expect(await worker.logs(/read-only replica/)).toBe(true);
    worker.child.kill('SIGTERM');
    expect((await worker.ended).status).toBe(0);
  });

  test('a Redis that cannot save is refused', async () => {
    await redis.stop();
    await redis.start(['--dbfilename', 'unsaved.rdb', '--save', '3600 1']);
    mkdirSync(join(folder, 'unsaved.rdb'));
    await redis.client.bgsave();
    await until(async () => (await redis.client.info('persistence')).includes('rdb_last_bgsave_status:err'));
    await expectRefusal(redis.url, 1, cannotUse('it cannot save to its disk, and so refuses writes'));
  });

  test('a Redis that is loading its data is waited for', async () => {
    await redis.client.mset(
      Array.from({ length: 200 }, (_, key) => [`key${key}`, `${Math.random()}`.repeat(9)]).flat(),
    );
    await redis.client.save();
    await redis.stop();
    const slowly = ['--key-load-delay', 20_000, '--loading-process-events-interval-bytes', 1024];
    await redis.start([...slowly, '--rdbcompression', 'no'], 'Loading RDB produced');
    rmSync(join(folder, 'dump.rdb'));
    await expectSweep(launch(...WORKER));
  });

  test('an eviction policy is a warning in the JSON log, and evicted data is sent again', async () => {
    await redis.client.config('SET', 'maxmemory-policy', 'allkeys-lru');
    const coordinator = sweep();
    await until(() => redis.queue.getWaitingCount());
    await redis.client.del(await redis.client.keys('bull:volsweep:bytes:*'));
    for (const warnings of await expectSweep(launch(...WORKER), coordinator))
      expect(warnings).toEqual(
        expect.arrayContaining([
          expect.stringContaining('eviction policy allkeys-lru'),
          expect.stringContaining("lost a job's data"),
        ]),
      );
  });

  test('a password with % must be escaped, and then serves', async () => {
    await redis.client.acl('SETUSER', 'desk', 'on', '>100%sure', '+@all', '~*');
    const advice = "volsweep: in the Redis URL's user and password, write % as %25, / as %2F, ? as %3F and # as %23";
    await expectRefusal(urlOf('desk', '100%sure'), 2, advice);
    await expectEnd(launchAt(`redis://127.0.0.1:${redis.port}/rest@127.0.0.1`, ...WORKER), 2, advice);
    expect(await launchAt(urlOf('desk', '100%25sure'), ...WORKER).logs(/waiting for jobs/)).toBe(true);
  });

  test('a database that the server lacks is refused, and not replaced by the first', async () => {
    await expectEnd(launchAt(`${redis.url}/99`, ...WORKER), 2, cannotUse('it has no database of that number'));
    expect(await redis.client.keys('*')).toEqual([]);
  });

  test('a Redis from before streams is refused', async () => {
    // A stand-in, which gives that version for an answer to everything.
    const reply = (request) => '+redis_version:4.0.14\r\n'.repeat(String(request).match(/^\*\d+\r$/gm).length);
    const { port, server } = await listen((socket) =>
      socket.on('error', () => undefined).on('data', (request) => socket.write(reply(request))),
    );
    const message = cannotUse('it is version 4.0.14, and volsweep needs 5 or later', port);
    await expectEnd(launchAt(`redis://127.0.0.1:${port}`, ...WORKER), 2, message).finally(() => server.close());
  });

  test('a sweep ends when its password is changed', async () => {
    await addUser('~*');
    const coordinator = sweep(urlOf('desk', PASSWORD));
    await until(() => redis.queue.getWaitingCount());
    await redis.client.acl('SETUSER', 'desk', 'resetpass', '>another');
    await redis.client.call('CLIENT', 'KILL', 'USER', 'desk');
    await expectEnd(coordinator, 2, cannotUse('the password is missing or wrong'));
  });

  test('a sweep that is stopped leaves no key in a full Redis', async () => {
    const coordinator = sweep();
    await until(async () => (await redis.queue.getWaitingCount()) > 0);
    await redis.client.config('SET', 'maxmemory', '1');
    coordinator.child.kill('SIGTERM');
    await coordinator.ended;
    expect(await redis.client.keys('*')).toEqual([]);
  });

  test("a killed sweep's files go when it is taken up, and its jobs once its data has expired", async () => {
    const words = sweepOf('killed');
    const kill = ({ child, ended }) => (child.kill('SIGKILL'), ended);
    const first = launch(...words);
    await until(() => redis.queue.getWaitingCount());
    await kill(first);
    const [key] = await redis.client.keys('bull:volsweep:bytes:*');
    await redis.client.hset(key, `${'a'.repeat(32)}-0`, 'a block');
    const second = launch(...words);
    await until(async () => (await redis.client.hkeys(key)).join() === '0');
    await kill(second);
    await redis.client.del(key);
    const worker = launch(...WORKER);
    await until(async () => (await redis.queue.getJobCountByTypes('waiting', 'active')) === 0);
    worker.child.kill('SIGTERM');
    await worker.ended;
    expect(await redis.client.keys('*')).toEqual([]);
  });

  test('a sweep that is stopped withdraws its jobs, even those in hand', async () => {
    const coordinator = sweep();
    await until(() => redis.queue.getWaitingCount());
    const other = new Worker('volsweep', null, { connection: redis.client });
    await other.getNextJob('lock');
    await other.close(true);
    coordinator.child.kill('SIGTERM');
    expect((await coordinator.ended).status).toBe(1);
    expect(await redis.client.keys('*')).toEqual([]);
  });
});
