// When `auto` starts a GPU, with stand-ins for the threads and the GPU process on a simulated clock.
// test/fit/device.test.ts has how a thread then divides its work, and auto-gpu.test.ts the two together.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { ClusterFitters } from '../../src/sweep/cluster/fitters.js';
import { fitMissing } from '../../src/sweep/execute.js';
import { resolveExecution } from '../../src/sweep/options.js';
import { blocksInHand, blocksInHandWithGpu, runJob } from '../../src/sweep/schedule.js';
import { WorkerPool } from '../../src/sweep/workers/pool.js';

const { machine, Thread, Process } = vi.hoisted(() => {
  const machine = { gpu: undefined, wantedShaders: 0, opened: [], open: 0, mostInHand: 0 };

  /** A block takes a second, and a tenth of that with a GPU. Tasks that overlap share the one core. */
  class Thread {
    inHand = 0;
    constructor(tell) {
      this.tell = tell;
    }
    static onThread = (tell) => new Thread(tell);
    setUp() {}
    async close() {}
    useGpu(offer) {
      if (!offer) return void (this.offer = undefined);
      setTimeout(() => {
        machine.inHandWhileCompiling = machine.mostInHand;
        this.offer = offer;
        this.tell({ hasCompiled: true });
      }, 500);
    }
    fit(task, onFits) {
      machine.mostInHand = Math.max(machine.mostInHand, (this.inHand += task.blocks.length));
      machine.lastInHand = this.inHand;
      if (machine.wantedShaders > 0) this.tell({ wantedShaders: machine.wantedShaders });
      return (this.latest = (this.latest ?? Promise.resolve()).then(() => this.work(task, onFits)));
    }
    async work({ blocks }, onFits) {
      const done = [];
      while (done.length < blocks.length) {
        await new Promise((resolve) => setTimeout(resolve, this.offer ? 100 : 1000));
        done.push({ backend: this.offer ? 'gpu' : 'cpu' });
        this.inHand--;
        onFits(32);
        if (!this.offer || !machine.gpu.fault) continue;
        this.tell({ gpuLost: machine.gpu.fault });
        this.offer = undefined;
      }
      return done;
    }
  }

  class Process {
    socket = { path: 'socket' };
    static async open(device) {
      machine.opened.push(device);
      if (!machine.gpu) return 'no WebGPU adapter answers';
      machine.open++;
      return { process: new Process(), adapter: { name: 'Acme', software: machine.gpu.software }, room: 100 };
    }
    hearOf({ gpuLost }) {
      this.onLost((this.loss = gpuLost));
    }
    async readUsage() {}
    async close() {
      if (!this.isClosed) machine.open--;
      this.isClosed = true;
    }
  }
  return { machine, Thread, Process };
});

vi.mock('../../src/sweep/workers/remote.js', () => ({ RemoteFitter: Thread }));
vi.mock('../../src/sweep/workers/local.js', () => ({
  createWorker: async (_setup, _runtime, tell) => new Thread(tell),
}));
vi.mock('../../src/backends/gpu/process.js', async (original) => ({ ...(await original()), GpuProcess: Process }));
vi.mock('../../src/models/kernels.js', () => ({ loadKernels: () => new Map() }));

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const settings = { models: ['ar0-garch-p1q1'], window: 500, refitEvery: 1, starts: 0 };

function setUp(gpu, { wantedShaders = 2, ...options } = {}) {
  Object.assign(machine, { gpu, wantedShaders, opened: [], open: 0, mostInHand: 0 });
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

describe('a sweep', () => {
  test.each([
    ['a short job', 10, 2],
    ['a job that would need too many shaders', 200, 80],
    ['likelihoods that are cheap on the CPU', 200, 0],
  ])('starts no GPU process for %s', async (_, blocks, wantedShaders) => {
    const { log } = await sweep(blocks, {}, { wantedShaders });
    expect(log).toMatch(/^auto chose the CPU: the job is too short, or its likelihoods too cheap/);
    expect(machine).toMatchObject({ opened: [], mostInHand: Math.min(blocks, blocksInHand(settings)) });
  });

  test('gives the chosen GPU to the threads at work, with more blocks once they have their shaders', async () => {
    const { log, onGpu } = await sweep(1000, {}, { backend: 'auto', device: 2 });
    expect(log).toMatch(/^auto chose the GPU Acme beside the CPU/);
    expect(machine).toMatchObject({ opened: [2], mostInHand: blocksInHandWithGpu(settings) });
    expect(machine.inHandWhileCompiling).toBe(blocksInHand(settings));
    expect(onGpu).toBeGreaterThanOrEqual(998);
  });

  test.each([
    ['no adapter', undefined, /the CPU: no WebGPU adapter/, 0],
    ['a software adapter', { software: true }, /the CPU: the software adapter/, 0],
    ['a GPU that a thread gives up', { fault: 'it lies' }, /the GPU Acme[^]*lost \(it lies\); finishing on the CPU/, 1],
  ])('is no slower than the CPU with %s', async (_, gpu, reason, blocksOnGpu) => {
    const { seconds, log, onGpu } = await sweep(200, gpu);
    expect(log).toMatch(reason);
    expect(onGpu).toBe(blocksOnGpu);
    expect(seconds).toBeLessThanOrEqual(200);
  });

  test('holds no more blocks than the CPU needs once its GPU is lost', async () => {
    await sweep(2000, { fault: 'it lies' });
    expect(machine.mostInHand).toBeGreaterThan(10 * blocksInHand(settings));
    expect(machine.lastInHand).toBeLessThanOrEqual(blocksInHand(settings));
  });

  test('rejects if the listener to its warning throws', async () => {
    const onNotice = ({ level }) => {
      if (level === 'warn') throw new Error('no warnings allowed');
    };
    await expect(sweep(200, { fault: 'it lies' }, { onNotice })).rejects.toThrow('no warnings allowed');
  });

  test('closes its GPU when it is stopped', async () => {
    const controller = new AbortController();
    setTimeout(() => controller.abort(new Error('stopped')), 5000);
    await expect(sweep(200, {}, { signal: controller.signal })).rejects.toThrow('stopped');
    expect(machine).toMatchObject({ opened: [undefined], open: 0 });
  });
});

test('a forced GPU is given many blocks of a universe of short series', async () => {
  setUp({});
  const pool = new WorkerPool({ settings }, 1);
  pool.addGpu(await Process.open(), true);
  const pending = Array.from({ length: 100 }, (_, series) => ({ series, blocks: [0, 1, 2, 3, 4] }));
  await simulate(runJob({ settings, pending, sampleOf: () => ({}), save: vi.fn(), onFits: vi.fn() }, pool));
  expect(machine.mostInHand).toBe(500);
});

const fitTen = (pool) => pool.use(settings, (thread) => thread.fit({ blocks: Array(10).fill(0) }, () => undefined));

test('a cluster worker adds a GPU once the work that it has done would have paid for it', async () => {
  const { messages, execution } = setUp({});
  const pool = new ClusterFitters(execution);
  const used = [];
  const work = async () => {
    for (let job = 0; job < 4; job++) used.push((await fitTen(pool))[9].backend);
    await pool.close();
  };
  await simulate(work());
  // Its start and two shaders are reckoned at 1.1 s, which is 5% of 22 s.
  expect(used).toEqual(['cpu', 'cpu', 'cpu', 'gpu']);
  expect(messages).toEqual([expect.stringContaining('auto chose the GPU')]);
  expect(machine).toMatchObject({ opened: [undefined], open: 0 });
});

test('a cluster worker hands on what the listener to its warning throws, and its job goes on', async () => {
  const onNotice = ({ level }) => {
    if (level === 'warn') throw new Error('no warnings allowed');
  };
  const onError = vi.fn();
  const pool = new ClusterFitters(setUp({ fault: 'it lies' }, { onNotice }).execution, onError);
  const work = async () => {
    for (let job = 0; job < 4; job++) expect(await fitTen(pool)).toHaveLength(10);
    await pool.close();
  };
  await simulate(work());
  expect(onError.mock.calls).toEqual([[new Error('no warnings allowed')]]);
});

test("a cluster worker's jobs share its threads evenly, and another sweep's job waits only for those before it", async () => {
  const pool = new ClusterFitters(setUp(undefined, { threads: 2, wantedShaders: 0 }).execution);
  const given = [];
  const give = (name, window) =>
    pool.use({ ...settings, window }, (thread) => {
      given.push({ name, thread });
      return thread.fit({ blocks: [0] }, () => undefined);
    });
  await simulate(Promise.all([...'abcdEf'].map((name) => give(name, name === 'E' ? 300 : 500))));
  const threads = [...new Set(given.map(({ thread }) => thread))];
  expect(given.map(({ name, thread }) => name + threads.indexOf(thread)).slice(0, 5)).toEqual([
    'a0',
    'b1',
    'c0',
    'd1',
    'E2',
  ]);
  expect(given[5].thread).not.toBe(given[4].thread);
});
