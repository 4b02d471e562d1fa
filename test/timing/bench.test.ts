// Timing studies, through the library and the command. Nothing here depends on how fast they are.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.js';
import { askScript, command, describeWithGpu, findGpu, jsonLines, scratchPaths, volsweep } from '../support/product.js';

const { bench, InputError } = volsweep;
const scratch = scratchPaths();
const gpu = await findGpu();

const QUICK = { models: ['ar0-garch-p1q1'], windows: [100], batches: [2], repeats: 1, warmUp: 0 };
const ON_CPU = { ...QUICK, backends: ['cpu' as const], threads: [1] };
const QUICK_WORDS = 'bench --model ar0-garch-p1q1 --window 100 --repeats 2 --warm-up 0 --threads 1'.split(' ');

function expectFinite(result: unknown) {
  JSON.stringify(result, (name, value) => {
    if (typeof value === 'number') expect(value >= 0 && value < Infinity, name).toBe(true);
    return value;
  });
}

test('times every combination, and does the same work on any number of threads', async () => {
  const reports: object[] = [];
  const grid = { threads: [2, 1], windows: [100, 150], batches: [70, 3, 3], repeats: 3 };
  const result = await bench({ ...ON_CPU, ...grid, onProgress: (progress) => reports.push(progress) });
  const { timings } = result;
  expect(timings.map(({ threads, window, batch }) => [threads, window, batch].join())).toEqual(
    [1, 2].flatMap((threads) => ['100,3', '100,70', '150,3', '150,70'].map((size) => `${threads},${size}`)),
  );
  expect(reports).toEqual(Array.from({ length: 9 }, (_, done) => ({ done, total: 8 })));
  timings.forEach((timing, at) => {
    const [fastest, middle, slowest] = timing.runSeconds.toSorted((left, right) => left - right);
    expect(timing).toMatchObject({
      fits: timing.batch,
      seconds: middle,
      spread: (slowest - fastest) / middle,
      fitsPerSecond: timing.batch / middle,
      evaluations: timings[at % 4].evaluations,
      likelihoodDays: timing.evaluations * timing.window,
    });
    expect(timing.singlePrecisionError.loglik.median).toBeGreaterThan(0);
    expect(timing.singlePrecisionError.loglik.largest).toBeLessThan(1e-3);
    expect(timing.evaluations).toBeGreaterThan(timing.fits);
    expect(timing.split.kernel).toBeGreaterThan(0);
    // A device would take over most of the kernels' time, but not their confirming of each fit.
    const { kernel, optimizer } = timing.split;
    expect(timing.ceilingFitsPerSecond / timing.fitsPerSecond).toBeGreaterThan(1);
    expect(timing.ceilingFitsPerSecond / timing.fitsPerSecond).toBeLessThan((kernel + optimizer) / optimizer);
  });
  expect(result.ceiling).toMatch(/^With 150-day windows and a batch of 70, no GPU could take 2 CPU threads past/);
  expect(result).toMatchObject({ adapter: null, crossovers: [] });
  expectFinite(result);
});

test('times each instruction set on the same work, and says how full its lanes were', async () => {
  const [{ simd: widest, instructionSets: supported }] = await volsweep.listDevices();
  const { timings, instructionSets } = await bench({ ...ON_CPU, batches: [1, 320] });
  expect(timings).toMatchObject([{ simd: widest }, { simd: widest }]);
  expect(timings[0].laneFill).toBeLessThan(timings[1].laneFill);
  expect(timings[1].laneFill).toBeLessThanOrEqual(1);
  const { batch, evaluations } = timings[1];
  expect(instructionSets).toMatchObject(
    supported.map((set) => ({ ...set, timing: set.available ? { simd: set.name, batch, evaluations } : null })),
  );
  const alone = await bench({ ...ON_CPU, simd: 'wasm' });
  expect(alone.instructionSets.map(({ timing }) => timing?.simd)).toEqual(['wasm']);
});

test('the seed and the starts reach the fits', async () => {
  const studies = await Promise.all([{}, {}, { seed: 2 }, { starts: 4 }].map((more) => bench({ ...ON_CPU, ...more })));
  const [plain, again, reseeded, restarted] = studies.map(({ timings }) => timings[0].evaluations);
  expect(again).toBe(plain);
  expect(reseeded).not.toBe(plain);
  expect(restarted).toBeGreaterThan(plain);
});

test.each([
  ['mem32', 32, {}],
  ['hf16', 16, {}],
  ['multi63', 63, { assets: [3] }],
  [{ means: [0], families: ['gjr'], p: [1], q: [1], regressors: [['vix']] }, 1, {}],
])('simulates what %j needs', async (space, fits, more) => {
  const result = await bench({
    ...ON_CPU,
    models: undefined,
    space,
    windows: [300],
    batches: [1],
    simd: 'wasm',
    ...more,
  });
  expect(result.timings).toMatchObject([{ fits, failed: 0 }]);
  expectFinite(result);
});

test.each([
  [{ colour: 'red' }, 'unknown option'],
  [{ batches: [] }, 'at least one'],
  [{ batches: [0] }, 'a batch must be'],
  [{ windows: [10] }, 'window must be'],
  [{ threads: [undefined] }, 'threads must be'],
  [{ warmUp: NaN }, 'warm-up must be'],
  [{ simd: 'neon' }, 'simd must be one of'],
  [{ assets: [4] }, 'assets have no effect'],
  [{ backends: ['auto'] }, 'one of cpu, gpu'],
  [{ backends: ['gpu'] }, 'threads have no effect'],
  [{ device: 1 }, 'device has no effect'],
  [{ models: ['har'], backends: ['cpu', 'gpu'] }, 'solved exactly'],
  [{ models: ['dcc-p1q1'] }, 'needs a window of over'],
])('refuses %j', async (options, cause) => {
  const study = bench({ ...ON_CPU, ...(options as object) });
  await expect(study).rejects.toThrow(InputError);
  await expect(study).rejects.toThrow(cause);
});

test('a signal stops it', async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done === 1 && controller.abort(new Error('enough'));
  await expect(bench({ ...ON_CPU, batches: [1, 2], signal: controller.signal, onProgress })).rejects.toThrow('enough');
});

test('the command refuses a bad path or number before it starts, and leaves files as they were', async () => {
  writeFileSync(scratch('kept.html'), 'kept');
  const results = await Promise.all([
    command([...QUICK_WORDS, '--html', scratch('absent', 'page.html')]),
    command([...QUICK_WORDS, '--batch', '0', '--html', scratch('kept.html')]),
    command([...QUICK_WORDS, '--batch', '0', '--html', scratch('new.html')]),
  ]);
  for (const result of results)
    expect(result).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^volsweep: .*(--html|batch).*\n$/),
    });
  expect(readFileSync(scratch('kept.html'), 'utf8')).toBe('kept');
  expect(existsSync(scratch('new.html'))).toBe(false);
});

describeNeeding('Vulkan, whose drivers can be hidden', process.platform === 'linux', 'with no adapter', () => {
  const hidden = { VK_ICD_FILENAMES: scratch('absent.json'), VK_DRIVER_FILES: scratch('absent.json') };

  test('the CPU is timed alone, unless the GPU is asked for', async () => {
    const { stdout, stderr } = await command([...QUICK_WORDS, '--batch', '2', '--json'], hidden);
    expect(JSON.parse(stdout)).toMatchObject({
      timings: [{ backend: 'cpu' }],
      conclusions: [expect.stringContaining('No GPU was timed')],
    });
    expect(jsonLines(stderr).at(-1)).toMatchObject({ done: 1, total: 1 });
    expect((await command([...QUICK_WORDS, '--backend', 'cpu,gpu'], hidden)).status).toBe(2);
  });
});

describeWithGpu(gpu, 'on an adapter', () => {
  test('gives the error of f32 and the whole split, and keeps them if the adapter is lost', async () => {
    const result = await askScript('lose-bench-adapter.js', { ...QUICK, batches: [4, 8], device: gpu.number });
    expect(result.adapter).toMatchObject({ name: gpu.name, software: gpu.software });
    expect(result.timings).toMatchObject([{ batch: 4, software: gpu.software, threads: null, failed: 0 }]);
    expect(result.conclusions.at(-1)).toContain('The adapter was lost');
    const [{ singlePrecisionError: error, split, compileSeconds }] = result.timings;
    expect(error.points).toBe(4);
    expect(error.loglik.median).toBeGreaterThan(0);
    expect(error.loglik.largest).toBeLessThan(0.01);
    expect(error.gradient.median).toBeLessThan(0.1);
    expect(Math.min(compileSeconds, ...Object.values<number>(split))).toBeGreaterThan(0);
  });

  test('sets the adapter up for each window', async () => {
    const { timings } = await bench({ ...QUICK, windows: [100, 150], backends: ['gpu'], device: gpu.number });
    expect(timings).toMatchObject([100, 150].map((window) => ({ window, singlePrecisionError: { points: 2 } })));
    expect(timings.map(({ likelihoodDays, evaluations }) => likelihoodDays / evaluations)).toEqual([100, 150]);
  });

  test('the tables fit a terminal, and they and the page say what the adapter is', async () => {
    const words = [...QUICK_WORDS, '--batch', '2', '--device', String(gpu.number), '--html', scratch('page.html')];
    const { status, stdout } = await command(words);
    expect(status).toBe(0);
    expect(stdout.split('\n').filter((line) => line.length > 80 && !line.includes('page.html'))).toEqual([]);
    expect(stdout.match(/^(gpu|software) +100 /gm)).toHaveLength(3);
    expect(/^gpu |GPU (is ahead|has not)/m.test(stdout)).toBe(!gpu.software);
    for (const text of [stdout, readFileSync(scratch('page.html'), 'utf8')]) {
      expect(text.replaceAll('\n', ' ')).toContain(gpu.name);
      expect(text.includes('software adapter')).toBe(gpu.software);
    }
  });

  test('refuses a device that is not there', async () => {
    await expect(bench({ ...QUICK, device: 'no such card' })).rejects.toThrow('no device matches');
  });
});
