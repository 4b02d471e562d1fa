import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { describeWithRedis, PASSWORD, storedBytes, until } from '../support/cluster.js';
import { oneSeries, priceLines, run, SPACES, writeLines } from '../support/overnight.js';
import { askScript, describeWithGpu, findGpu, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const gpu = await findGpu();

describeWithRedis('a cluster', (redis) => {
  const { folder, launch, unshared } = redis;

  test('gives the same bytes though a worker and the coordinator are killed and Redis restarts', async () => {
    const file = writeLines(folder, 'long.csv', priceLines([oneSeries(4000)]));
    const sweepInto = (name) => [
      'sweep',
      file,
      '--out',
      join(folder, name),
      '--window',
      300,
      '--starts',
      2,
      '--model',
      'ar0-garch-p1q1,ar1-egarch-p1q1',
    ];
    await run(...sweepInto('local'));
    const [doomed, first] = [launch('worker', '--threads', 1), launch(...sweepInto('cluster'))];
    await doomed.logs(/fitted/);
    await until(async () => (await redis.queue.getActiveCount()) > 0);
    doomed.child.kill('SIGKILL');
    first.child.kill('SIGKILL');
    await first.ended;
    const [worker, second] = [launch('worker', '--threads', 1), launch(...sweepInto('cluster'))];
    await Promise.all([worker.logs(/fitted/), second.logs(/progress/)]);
    await until(async () => (await redis.client.client('LIST')).trim().split('\n').length >= 4);
    await redis.stop();
    await redis.start();
    const { status, stdout, stderr } = await second.ended;
    expect(status, stderr).toBe(0);
    expect(storedBytes(join(folder, 'cluster'))).toEqual(storedBytes(join(folder, 'local')));
    worker.child.kill('SIGTERM');
    const farewell = await worker.ended;
    expect(farewell.status).toBe(0);
    expect(await redis.client.keys('*')).toEqual([]);
    expect(stdout + stderr + farewell.stderr + readFileSync(join(folder, 'cluster/manifest.json'))).not.toContain(
      PASSWORD,
    );
  });

  test("takes a stalled worker's job away, and serves every space", async () => {
    const stalled = launch('worker', '--threads', 1);
    await stalled.logs(/waiting/);
    const sweeps = [];
    for (const space of Object.keys(SPACES)) {
      const { lines, window, flags } = await SPACES[space](folder);
      const file = writeLines(folder, `${space}.csv`, lines);
      const sweepInto = (name) => ['sweep', file, '--out', join(folder, space + name), '--window', window, ...flags];
      // It is not waited for yet, so the other spaces use the time that the stalled job's lock takes to lapse.
      sweeps.push({ space, coordinator: launch(...sweepInto('cluster')) });
      if (space === 'arch85') {
        await until(async () => (await redis.queue.getActiveCount()) > 0);
        stalled.child.kill('SIGSTOP');
        launch('worker', '--threads', 1);
        launch('worker', '--threads', 2, ...unshared);
      }
      await run(...sweepInto('local'));
    }
    for (const { space, coordinator } of sweeps) {
      const { status, stderr } = await coordinator.ended;
      expect(status, stderr).toBe(0);
      expect(storedBytes(join(folder, `${space}cluster`)), space).toEqual(storedBytes(join(folder, `${space}local`)));
    }
  });

  describeWithGpu(gpu, 'with a GPU', () => {
    test('goes on with the CPU when the GPU process is stopped', async () => {
      const data = [0, 1, 2, 3, 4, 5].map((at) => ({ name: `series ${at}`, returns: sp500(300 * at, 310) }));
      const options = { models: ['ar0-garch-p1q1'], window: 300 };
      const { notices, fits } = await askScript('lose-gpu.js', {
        data,
        options,
        redis: redis.url,
        after: 0,
        signal: 'SIGSTOP',
      });
      expect(notices.filter(({ level }) => level === 'warn')).toMatchObject([
        { message: 'the GPU was lost (the GPU driver does not answer); going on with the CPU' },
      ]);
      expect(fits.filter(({ status }) => status !== 'failed')).toHaveLength(66);
      expect([fits[0].backend, fits.at(-1).backend]).toEqual(['gpu', 'cpu']);
    });
  });

  test('refuses jobs of another version, and jobs that are not valid', async () => {
    launch('worker', '--threads', 1);
    const reasonFor = async (data) => {
      const { id } = await redis.queue.add('blocks', data);
      await until(async () => (await redis.queue.getJobState(id)) === 'failed');
      return (await redis.queue.getJob(id)).failedReason;
    };
    expect(await reasonFor({ version: '0.0.1' })).toContain(
      `another version refused the job: it is ${volsweep.VERSION}`,
    );
    expect(await reasonFor({ version: volsweep.VERSION, settings: 'all' })).toContain('invalid at settings');
  });

  test('says why Redis cannot be used, without the password', async () => {
    const { status, stderr } = await run('worker', '--redis', redis.url.replace(PASSWORD, 'not-the-word'));
    expect([status, stderr]).toEqual([
      2,
      `volsweep: cannot use Redis at 127.0.0.1:${redis.port}: the password is missing or wrong\n`,
    ]);
  });

  test("fits a plugin's models only on a worker that was started with that plugin", async () => {
    const plugin = ['--plugin', fileURLToPath(new URL('../../examples/nagarch.js', import.meta.url))];
    const file = writeLines(folder, 'own.csv', priceLines([oneSeries(380)]));
    const sweepInto = (name) => [
      'sweep',
      file,
      '--out',
      join(folder, name),
      '--window',
      300,
      '--model',
      'ar0-garch-p1q1,ar0-nagarch-p1q1',
      ...plugin,
    ];
    const [, sweep] = [launch('worker', '--threads', 1), launch(...sweepInto('own-cluster'))];
    await Promise.all([run(...sweepInto('own-local')), sweep.logs(/a worker without the plugin refused the job/)]);
    launch('worker', '--threads', 1, ...plugin);
    await sweep.ended;
    const fitsOf = (name) => [...volsweep.openRun(join(folder, name), { plugins: [plugin[1]] }).table('fits')];
    expect(fitsOf('own-cluster')).toEqual(fitsOf('own-local'));
  });
});
