// How the GPU back end finds an adapter, and how it sends work there.
import { describe, expect, test, vi } from 'vitest';
import { listAdapters, openAdapter } from '../../src/backends/gpu/adapter.js';
import { chooseAdapter } from '../../src/backends/gpu/choice.js';
import { MOST_OPERATIONS, planSubmissions } from '../../src/backends/gpu/submissions.js';
import { askScript, describeWithGpu, findGpu } from '../support/product.js';
import { sp500 } from '../support/series.js';

// Dawn, on a machine with several adapters.
vi.mock('webgpu', () => {
  const present = [
    ['backend=vulkan', 'adapter=llvmpipe (LLVM 15)'],
    ['backend=vulkan', 'adapter=Acme 4060 Ti'],
    ['backend=opengl', 'adapter=Acme 4060 Ti'],
    ['backend=vulkan', 'adapter=Acme 4060'],
    ['backend=vulkan', "adapter=Maker's 770"],
    ['backend=null', 'adapter=Null backend'],
  ];
  const lines = present.map(([api, name]) => ` * backend: '${api.slice(8)}', name: '${name.slice(8)}'`);
  const requestAdapter = async (options) => {
    if (present.some((each) => each.join() === options.join())) return { options, info: { isFallbackAdapter: false } };
    throw new Error(['no suitable backends found', 'Available adapters:', ...lines].join('\n'));
  };
  return { create: (options) => ({ requestAdapter: () => requestAdapter(options) }) };
});

describe('among several adapters', async () => {
  const adapters = await listAdapters();

  test('all that compute are listed', () => {
    expect(adapters.map(Object.values)).toEqual([
      [1, 'llvmpipe (LLVM 15)', 'vulkan', true],
      [2, 'Acme 4060 Ti', 'vulkan', false],
      [3, 'Acme 4060 Ti', 'opengl', false],
      [4, 'Acme 4060', 'vulkan', false],
      [5, "Maker's 770", 'vulkan', false],
    ]);
  });

  test.each([
    [undefined, 2],
    [1, 1],
    ['3', 3],
    ['60 TI', 2],
    ['770', 5],
  ])('%s chooses number %i', (device, number) => {
    expect(chooseAdapter(adapters, device).number).toBe(number);
  });

  test.each([
    ['7', /no device matches "7": the devices are 1 llvmpipe/],
    ['other', /no device matches/],
    ['acme', /several devices match/],
    [4, /cannot tell device 4 from device 2/],
  ])('%s is refused', (device, cause) => {
    expect(() => chooseAdapter(adapters, device)).toThrow(cause);
  });

  test('gpu.js is given the chosen one', async () => {
    await openAdapter(3);
    expect(await navigator.gpu.requestAdapter()).toMatchObject({ options: ['backend=opengl', 'adapter=Acme 4060 Ti'] });
  });
});

describe('submissions', () => {
  const shader = { groups: 3, operations: 100, recordLength: 12 };
  const batchesOf = (days, ...counts) => counts.map((count) => ({ shader, count, days }));

  test('take small batches together, and leave out empty ones', () => {
    const submissions = planSubmissions(batchesOf(500, 100, 0, 7));
    expect(submissions.map(({ dispatches }) => dispatches.map(({ count }) => count))).toEqual([[100, 7]]);
  });

  test('stay within the limit, and hold every point once', () => {
    const batches = batchesOf(2500, 3000, 20_000, 1, 6000);
    const submissions = planSubmissions(batches);
    const done = new Map(batches.map((batch) => [batch, 0]));
    for (const { dispatches } of submissions) {
      const points = dispatches.reduce((total, { count }) => total + count, 0);
      expect(points * 2500 * 300).toBeLessThanOrEqual(MOST_OPERATIONS);
      expect(new Set(dispatches.map(({ batch }) => batch)).size).toBe(dispatches.length);
      for (const { batch, first, count } of dispatches) {
        expect(first).toBe(done.get(batch));
        done.set(batch, first + count);
      }
    }
    expect([...done.values()]).toEqual([3000, 20_000, 1, 6000]);
    expect(submissions).toHaveLength(Math.ceil((29_001 * 2500 * 300) / MOST_OPERATIONS));
  });

  test('give a point that is over the limit one to itself', () => {
    expect(planSubmissions(batchesOf(MOST_OPERATIONS, 2)).map(({ dispatches }) => dispatches[0].count)).toEqual([1, 1]);
  });
});

describeWithGpu(await findGpu(), 'rounds on the device', () => {
  test('agree with the CPU when they overlap, grow and are split, with one wait each', async () => {
    const rounds = (first, second, third) => [
      [
        { id: 'zero-garch-p0q1', count: first, length: 4 },
        { id: 'ar0-garch-p1q1', count: second, length: 60 },
      ],
      [{ id: 'ar1-tarch-p0q1', count: third, length: 90 }],
    ];
    const turns = [rounds(3, 9, 2), rounds(400_000, 300, 70), rounds(1, 2, 3)];
    const { errors, counts, meter } = await askScript('rounds.js', { returns: sp500(0, 200), turns });
    expect(errors).toHaveLength(9);
    for (const error of errors) expect(Number(error)).toBeLessThan(1e-3);
    expect(counts).toMatchObject({ dataUploads: 1, shaders: 3, waits: 6, dispatches: 10, mostModelsInFlight: 3 });
    expect(counts).toMatchObject({ mostDispatchesInFlight: 4, largestBatch: 400_000, smallestBatch: 1 });
    expect(counts.overlappedWaits).toBeGreaterThanOrEqual(2);
    expect(meter).toMatchObject({ evaluations: 400_390, likelihoodDays: 400_004 * 4 + 311 * 60 + 75 * 90 });
  });
});
