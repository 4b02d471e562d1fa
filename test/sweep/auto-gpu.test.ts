// Threads that are given a device in the middle of their work, as `auto` does it, and divide the work with it.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { describeWithGpu, findGpu } from '../support/product.js';

const require = createRequire(import.meta.url);
const load = (path) => require(`../../dist/src/${path}.js`);
const { runJob } = load('sweep/schedule');
const { GpuProcess } = load('backends/gpu/process');
const { WorkerPool } = load('sweep/workers/pool');

/** Gives the blocks by their numbers. @param onFirstFits is given the pool */
async function fit(options, size, onFirstFits?) {
  const { fitterSettings, sample } = load('timing/workload').workloadOf(
    load('timing/options').resolvePlan(options),
    size,
  );
  const pool = new WorkerPool({ ...fitterSettings, simd: 'wasm' }, 2);
  const count = load('store/plan').countBlocks(fitterSettings.settings, sample.returns.length);
  const blocks = [];
  let hasBegun = false;
  const job = {
    ...fitterSettings,
    pending: [{ series: 0, blocks: [...Array(count).keys()] }],
    sampleOf: () => sample,
    save: (_series, number, block) => (blocks[number] = block),
    onFits: () => hasBegun || (onFirstFits?.(pool), (hasBegun = true)),
  };
  await runJob(job, pool).finally(() => pool.close());
  return blocks;
}

describeWithGpu(await findGpu(), 'with a device that joins in', () => {
  test.each([
    [
      { models: ['ar0-aparch-p1q1-t', 'har'], starts: 2 },
      { assets: null, window: 1500, batch: 1600 },
    ],
    // With the default seed one asset has two maxima within 0.002, which move the ranking likelihood by 0.3.
    [
      { models: ['dcc-p1q1-cl', 'ewma-0.96-0.96'], seed: 2 },
      { assets: 12, window: 600, batch: 400 },
    ],
  ])('%j has the maxima of the CPU alone', async (options, size) => {
    const gpu = await GpuProcess.open();
    const shared = await fit(options, size, (pool) => pool.addGpu(gpu, false)).finally(() => gpu.process.close());
    const alone = await fit(options, size);
    expect(gpu.process.loss).toBeUndefined();
    const backends = shared.map((block) => block.backends.toSorted().join());
    // One of the two models is solved exactly.
    expect(backends).toContain('cpu,gpu');
    expect(backends).not.toContain('gpu,gpu');
    const gaps = shared.flatMap(({ loglik }, at) =>
      [...loglik].map((value, row) => Math.abs(value - alone[at].loglik[row])),
    );
    expect(gaps.filter((gap) => !(gap < 0.01)).length).toBeLessThanOrEqual(gaps.length / 200);
  });
});
