// Sweeps on real shaders. The library runs them in a process of its own.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shareOf } from '../support/measures.js';
import { describeNeeding } from '../support/needs.js';
import { filter } from '../support/plain.js';
import {
  command,
  describeWithGpu,
  estimatesOf,
  findGpu,
  jsonLines,
  scratchPaths,
  tablesOf,
  volsweep,
} from '../support/product.js';
import { EXAMPLE_FILE, sp500 } from '../support/series.js';

const scratch = scratchPaths();
const gpu = await findGpu();

const MODELS = ['ar0-garch-p1q1', 'ar1-garch-p2q1', 'ar1-tarch-p1q2', 'ar0-egarch-p1q1', 'ar1-egarch-p1q1'];
const SMALL_SWEEP = ['sweep', EXAMPLE_FILE, '--to', '2002-01-15', '--model', 'ar0-garch-p1q1'];
const backendsOf = (fits) => [...new Set([...fits].map(({ backend }) => backend))];

describeWithGpu(gpu, 'a sweep on the GPU', () => {
  test.each([500, 2500])("has 99 fits in 100 within 0.01 of the CPU's on windows of %i days", async (window) => {
    const returns = sp500(1000, window + 39);
    const options = { models: MODELS, window, threads: 1 };
    const { fits, params, forecasts } = tablesOf(await volsweep.sweep(returns, { ...options, backend: 'gpu' }));
    const onCpu = tablesOf(await volsweep.sweep(returns, { ...options, backend: 'cpu' })).fits;
    expect(fits).toHaveLength(40 * MODELS.length);
    // A lost device would leave the work to the CPU, which agrees with itself.
    expect(backendsOf(fits)).toEqual(['gpu']);
    const agrees = ({ loglik }, row) => loglik !== null && Math.abs(loglik - onCpu[row].loglik) <= 0.01;
    expect(shareOf(fits, agrees)).toBeGreaterThanOrEqual(0.99);

    // What is stored is in double precision.
    const estimate = estimatesOf(params);
    fits.slice(0, MODELS.length).forEach(({ model }, row) => {
      const plain = filter(model, estimate(model, window), returns.slice(0, window));
      expect(fits[row].loglik).toBeCloseTo(plain.loglik, 8);
      expect(forecasts[row].variance).toBeCloseTo(plain.forecast.variance, 10);
    });
  });

  test('drives the device from every thread, with several series on it at once', async () => {
    const data = [0, 1, 2, 3].map((at) => ({ name: `series ${at}`, returns: sp500(700 * at, 539) }));
    const [options, notices] = [{ models: ['ar0-garch-p1q1', 'ar1-garch-p2q1'], backend: 'gpu' as const }, []];
    const onNotice = (notice) => notices.push(notice);
    const { fits } = tablesOf(await volsweep.sweep(data, { ...options, threads: 3, onNotice }));
    expect(backendsOf(fits)).toEqual(['gpu']);
    // The two models share their shaders, and so do the threads.
    expect(notices.at(-1).details).toMatchObject({ shaders: 2, mostModelsInFlight: 2 });
    expect(notices.at(-1).details.curvatures).toBeGreaterThan(0);
    expect(fits).toEqual(tablesOf(await volsweep.sweep(data, { ...options, threads: 1 })).fits);
  });

  test('uses the named device, logs its use, and exits by itself with clean output', async () => {
    const { status, stdout, stderr } = await command([
      ...SMALL_SWEEP,
      '--out',
      scratch('gpu'),
      '--device',
      gpu.name.slice(1).toUpperCase(),
      '--json',
    ]);
    expect(status).toBe(0);
    expect(JSON.parse(stdout).failed).toBe(0);
    expect(jsonLines(stderr).filter(({ msg }) => msg.includes(gpu.name))).toHaveLength(1);
    expect(jsonLines(stderr).at(-1)).toMatchObject({ adapter: gpu.name, software: gpu.software, dataUploads: 1 });
    expect(backendsOf(volsweep.openRun(scratch('gpu')).table('fits'))).toEqual(['gpu']);
  });

  test('refuses an unknown device, even if auto would not need it', async () => {
    const options = ['--out', scratch('unknown'), '--backend', 'auto', '--device', 'none such'];
    const { status, stderr } = await command([...SMALL_SWEEP, ...options]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`the devices are 1 ${gpu.name}`)]);
    expect(existsSync(scratch('unknown'))).toBe(false);
  });
});

test.each([
  [{ device: 1, backend: 'cpu' }, /back end is cpu/],
  [{ device: 1, redis: 'redis://localhost' }, /each worker has its own/],
  [{ device: '' }, /number or a part of its name/],
  [{ device: 1.5 }, /number or a part of its name/],
])('the options %j are refused', async (options, cause) => {
  await expect(volsweep.sweep(sp500(0, 510), options)).rejects.toThrow(cause);
});

describeNeeding('Vulkan, whose drivers can be hidden', process.platform === 'linux', 'with no adapter', () => {
  const NO_DRIVER = { VK_ICD_FILENAMES: scratch('absent.json'), VK_DRIVER_FILES: scratch('absent.json') };

  test('--backend gpu is refused, and leaves no folder', async () => {
    const result = await command([...SMALL_SWEEP, '--out', scratch('refused'), '--backend', 'gpu'], NO_DRIVER);
    expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(/^volsweep: .*not available.*\n$/) });
    expect(existsSync(scratch('refused'))).toBe(false);
  });

  test('devices gives the reason', async () => {
    const { stdout } = await command(['devices'], NO_DRIVER);
    expect(stdout).toMatch(/^gpu +not available: \w/m);
  });
});
