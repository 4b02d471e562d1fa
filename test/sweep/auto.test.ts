// The choice that `auto` makes, with stand-ins for the CPU and the GPU that work at set speeds on a simulated clock.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { judge, planTrial } from '../../src/sweep/auto/decision.js';
import { ClusterFitters } from '../../src/sweep/cluster/fitters.js';
import { fitMissing } from '../../src/sweep/execute.js';
import { resolveExecution } from '../../src/sweep/options.js';
import { blocksInHand } from '../../src/sweep/schedule.js';

const { machine, StandIn } = vi.hoisted(() => {
  const machine = { gpu: undefined, opened: [], open: 0 };

  /** A block takes a second on the CPU. */
  class StandIn {
    closed = false;
    tasks = 0;
    constructor(_brief, _means, gpu?) {
      this.gpu = gpu;
    }
    static onThread = () => new StandIn();
    static async onGpu(device) {
      machine.opened.push(device);
      if (!machine.gpu) return 'no WebGPU adapter answers';
      machine.open++;
      return { remote: new StandIn({}, {}, machine.gpu), adapter: { name: 'Acme', software: machine.gpu.software } };
    }
    setUp() {}
    async close() {
      if (this.gpu && !this.closed) machine.open--;
      this.closed = true;
    }
    /** Tasks that overlap share the one core. */
    fit(task, onFits) {
      return (this.latest = (this.latest ?? Promise.resolve()).then(() => this.work(task, onFits)));
    }
    async work({ blocks }, onFits) {
      const { speed = 1, compileSeconds = 0, lostInTask } = this.gpu ?? {};
      const task = ++this.tasks;
      const pass = async (seconds) => {
        for (let left = 1000 * seconds; left > 0; left -= 250) {
          await new Promise((resolve) => setTimeout(resolve, Math.min(left, 250)));
          if (this.closed) throw new Error('closed');
        }
      };
      if (task === 1) await pass(compileSeconds);
      for (let block = 0; block < blocks.length; block++) {
        await pass(1 / speed);
        onFits(32);
        if (task === lostInTask) throw new Error('device lost');
      }
      this.usage = { compileSeconds };
      return blocks.map(() => ({ backend: this.gpu ? 'gpu' : 'cpu' }));
    }
  }
  return { machine, StandIn };
});

vi.mock('../../src/sweep/workers/remote.js', () => ({ RemoteFitter: StandIn }));
vi.mock('../../src/sweep/fitter.js', () => ({ Fitter: StandIn }));
vi.mock('../../src/models/kernels.js', () => ({ loadKernels: () => new Map() }));

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const settings = { models: ['ar0-garch-p1q1'], window: 500, refitEvery: 1, starts: 0 };

function setUp(gpu, options) {
  Object.assign(machine, { gpu, opened: [], open: 0 });
  const messages = [];
  const onNotice = ({ message }) => messages.push(message);
  return { messages, execution: resolveExecution({ threads: 1, onNotice, ...options }) };
}

/** Runs the work on the simulated clock, and gives its seconds. */
async function simulate(work) {
  const began = performance.now();
  const [seconds] = await Promise.all([work.then(() => (performance.now() - began) / 1000), vi.runAllTimersAsync()]);
  return seconds;
}

async function sweep(blockCount, gpu, options = {}) {
  const saved = [];
  let progress;
  const { messages, execution } = setUp(gpu, { onProgress: (report) => (progress = report), ...options });
  const numbers = Array.from({ length: blockCount }, (_, number) => number);
  const store = {
    settings,
    manifest: { series: [{ rows: 499 + 32 * blockCount }] },
    missingBlocks: () => numbers,
    readSeries: () => ({}),
    writeBlock: (_series, number, { backend }) => saved.push({ number, backend }),
    prune: () => undefined,
  };
  const seconds = await simulate(fitMissing(store, execution, undefined, { wholeRun: true }));
  expect(saved.map(({ number }) => number).sort((left, right) => left - right)).toEqual(numbers);
  expect(progress).toEqual({ done: 32 * blockCount, total: 32 * blockCount });
  expect(machine.open).toBe(0);
  return { seconds, log: messages.join('\n'), onGpu: saved.filter(({ backend }) => backend === 'gpu').length };
}

describe('the rules', () => {
  const pace = { fits: 2000, seconds: 2 };

  test('try a GPU only when the CPU is warm and the work left can pay for the shaders', () => {
    expect(planTrial(pace, { fits: 100_000, blocks: 400, models: 85 })).toEqual({ blocks: 20, seconds: 20 });
    expect(planTrial(pace, { fits: 50_000, blocks: 400, models: 85 })).toBeUndefined();
    expect(planTrial(pace, { fits: 50_000, blocks: 400, models: 1 })).toEqual({ blocks: 20, seconds: 10 });
    expect(planTrial(pace, { fits: 100_000, blocks: 10, models: 1 })).toBeUndefined();
    expect(planTrial({ fits: 10, seconds: 0.1 }, { fits: 100_000, blocks: 400, models: 1 })).toBeUndefined();
  });

  test("choose a GPU only if it is clearly ahead of the CPU's best", () => {
    const backendAt = (fits) => judge({ fits, seconds: 1 }, [{ fits: 100, seconds: 1 }, pace]).backend;
    expect([500, 1100, 1300].map(backendAt)).toEqual(['cpu', 'cpu', 'gpu']);
  });
});

describe('a sweep', () => {
  test('starts no GPU process for a short job', async () => {
    expect(await sweep(6, { speed: 10 })).toMatchObject({
      onGpu: 0,
      log: expect.stringMatching(/the CPU: too little of the job/),
    });
    expect(machine.opened).toEqual([]);
  });

  test('moves to the chosen GPU if it is faster, not counting its compiling', async () => {
    const { seconds, log, onGpu } = await sweep(200, { speed: 10, compileSeconds: 9 }, { backend: 'auto', device: 2 });
    expect(log).toContain('auto chose the GPU Acme: the GPU made 320 fits a second, and the CPU 32');
    expect(machine.opened).toEqual([2]);
    // The CPU fits 10 blocks before the trial ends, and then those that it has in hand.
    expect(onGpu).toBeGreaterThanOrEqual(200 - 10 - blocksInHand(settings));
    expect(seconds).toBeLessThanOrEqual(200 - onGpu);
  });

  test.each([
    ['no adapter', undefined, /the CPU: no WebGPU adapter/, 0],
    ['a software adapter', { speed: 10, software: true }, /the CPU: the software adapter/, 0],
    ['a slower GPU', { speed: 0.5 }, /the CPU: the GPU made 16 fits/, 8],
    ['a GPU that hangs', { speed: 1e-6 }, /the CPU: the GPU did not end its trial/, 0],
    ['a GPU that is lost on trial', { speed: 10, lostInTask: 1 }, /the CPU: the GPU was lost/, 0],
    ['a GPU that is lost later', { speed: 10, lostInTask: 2 }, /the GPU Acme[^]*finishing on the CPU/, 8],
  ])('is no slower than the CPU with %s', async (_, gpu, reason, blocksOnGpu) => {
    const { seconds, log, onGpu } = await sweep(200, gpu);
    expect(log).toMatch(reason);
    expect(onGpu).toBe(blocksOnGpu);
    expect(seconds).toBeLessThanOrEqual(200);
  });

  test.each([
    ['on trial', 0.1],
    ['that has won', 4],
  ])('closes a GPU %s when it is stopped', async (_, speed) => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(new Error('stopped')), 25_000);
    await expect(sweep(200, { speed }, { signal: controller.signal })).rejects.toThrow('stopped');
    expect(machine).toMatchObject({ opened: [undefined], open: 0 });
  });
});

test.each([
  [4, 'gpu'],
  [0.5, 'cpu'],
])('a cluster worker tries a GPU of speed %d once, and goes on with the %s', async (speed, backend) => {
  const { messages, execution } = setUp({ speed });
  const pool = new ClusterFitters(execution);
  const used = [];
  const work = async () => {
    for (let job = 0; job < 6; job++) used.push((await pool.fit(settings, { blocks: Array(10).fill(0) }))[0].backend);
    await pool.close();
  };
  await simulate(work());
  expect(used).toEqual(['cpu', 'cpu', 'gpu', backend, backend, backend]);
  expect(messages).toEqual([expect.stringContaining(`auto chose the ${backend.toUpperCase()}`)]);
  expect(machine).toMatchObject({ opened: [undefined], open: 0 });
});
