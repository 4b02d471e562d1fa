// How the GPU back end finds an adapter, and how it sends work there.
import { describe, expect, test, vi } from 'vitest';
import { listAdapters, openAdapter, refusals } from '../../src/backends/gpu/adapter.js';
import { chooseAdapter } from '../../src/backends/gpu/choice.js';
import { acquireDevice, compileKernel, findChange } from '../../src/backends/gpu/library.js';
import { findRefusals } from '../../src/backends/gpu/refusals.js';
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
    ['backend=vulkan', 'adapter=Old'],
    ['backend=null', 'adapter=Null backend'],
  ];
  const lines = present.map(([api, name]) => ` * backend: '${api.slice(8)}', name: '${name.slice(8)}'`);
  const requestAdapter = async (options) => {
    if (options[1] === 'adapter=Old') throw new Error('its driver is too old\nat somewhere');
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

  test("one that does not open is left out, with Dawn's reason", () => {
    expect(refusals).toEqual(['Old (vulkan): its driver is too old']);
  });

  test('gpu.js is given the chosen one', async () => {
    await openAdapter(3);
    expect(await navigator.gpu.requestAdapter()).toMatchObject({ options: ['backend=opengl', 'adapter=Acme 4060 Ti'] });
  });
});

test('the reason is found that Dawn prints for an adapter that it does not list', () => {
  // As printed for the lavapipe of Mesa 22.3.
  const output = [
    'error: XDG_RUNTIME_DIR is invalid or not set in the environment.',
    'Warning: Vulkan shaderUniform*ArrayDynamicIndexing required.',
    ' - While initializing adapter (backend=BackendType::Vulkan)',
    '    at InitializeImpl (PhysicalDeviceVk.cpp:257)',
    'Warning: maxDynamicUniformBuffersPerPipelineLayout artificially reduced.',
    '',
  ].join('\n');
  expect(findRefusals(output + output)).toEqual([
    'a Vulkan adapter was refused: Vulkan shaderUniform*ArrayDynamicIndexing required',
  ]);
});

describe("gpu.js's undocumented fields", async () => {
  // A stand-in for the device, so that this runs without an adapter.
  const made = () => ({ getCompilationInfo: async () => ({ messages: [] }) });
  const device = new Proxy(
    { lost: new Promise(() => undefined), limits: { maxBufferSize: 2 ** 20 } },
    {
      get: (known, name) =>
        known[name] ??
        (name === 'then'
          ? undefined
          : name === 'popErrorScope'
            ? () => null
            : name === 'createComputePipelineAsync'
              ? async () => made()
              : made),
    },
  );

  test('are as src/backends/gpu/library.ts takes them to be', async () => {
    vi.stubGlobal('navigator', {
      gpu: { requestAdapter: async () => ({ limits: {}, requestDevice: async () => device }) },
    });
    await acquireDevice();
    const kernel = await compileKernel(
      'function (data, records, base, count) { return [data[base][count], records[0][0], 0.0, 0.0]; }',
    );
    const slot = new Int32Array(kernel.argumentBytes / 4);
    kernel.writeArguments(slot, 9, [64, 7], [3, 5]);
    expect([...slot]).toEqual([9, 0, 0, 0, 64, 0, 0, 0, 7, 0, 0, 0, 3, 5, 0, 0]);
  });

  test('are named if they change', () => {
    expect(findChange({ computePipeline: Promise.resolve() }, ['data'], 2)).toBe('bindGroupLayout');
  });
});

describe('submissions', () => {
  const batchesOf = (days, ...counts) => counts.map((units) => ({ units, threads: 3, operations: 300 * days }));

  test('take small batches together, and leave out empty ones', () => {
    const submissions = planSubmissions(batchesOf(500, 100, 0, 7));
    expect(submissions.map(({ parts }) => parts.map(({ count }) => count))).toEqual([[100, 7]]);
  });

  test('stay within the limit, and hold every point once', () => {
    const batches = batchesOf(2500, 3000, 20_000, 1, 6000);
    const submissions = planSubmissions(batches);
    const done = new Map(batches.map((batch) => [batch, 0]));
    for (const { parts } of submissions) {
      const points = parts.reduce((total, { count }) => total + count, 0);
      expect(points * 2500 * 300).toBeLessThanOrEqual(MOST_OPERATIONS);
      expect(new Set(parts.map(({ batch }) => batch)).size).toBe(parts.length);
      for (const { batch, first, count } of parts) {
        expect(first).toBe(done.get(batch));
        done.set(batch, first + count);
      }
    }
    expect([...done.values()]).toEqual([3000, 20_000, 1, 6000]);
    expect(submissions).toHaveLength(Math.ceil((29_001 * 2500 * 300) / MOST_OPERATIONS));
  });

  test('give a point that is over the limit one to itself', () => {
    expect(planSubmissions(batchesOf(MOST_OPERATIONS, 2)).map(({ parts }) => parts[0].count)).toEqual([1, 1]);
  });
});

describeWithGpu(await findGpu(), 'rounds on the device', () => {
  test('agree with the CPU when they overlap, grow, are joined and are split', async () => {
    const rounds = (first, second, third) => [
      [
        { id: 'zero-garch-p0q1', count: first, length: 4 },
        { id: 'ar0-garch-p1q1', count: second, length: 60 },
      ],
      [
        { id: 'ar1-tarch-p0q1', count: third, length: 90 },
        { id: 'ar1-tarch-p0q1', count: 5, length: 30 },
      ],
    ];
    const turns = [rounds(3, 9, 2), rounds(1_100_000, 300, 70), rounds(1, 2, 3)];
    const { errors, counts, meter } = await askScript('rounds.js', { returns: sp500(0, 200), turns });
    expect(errors).toHaveLength(12);
    for (const error of errors) expect(Number(error)).toBeLessThan(1e-3);
    expect(counts).toMatchObject({ shaders: 3, dispatches: 10, mostModelsInFlight: 3, mostDispatchesInFlight: 4 });
    expect(counts).toMatchObject({
      largestBatch: 1_100_000,
      smallestBatch: 1,
      evaluationsInLargeDispatches: 1_100_000,
    });
    const likelihoodDays = 1_100_004 * 4 + 311 * 60 + 75 * 90 + 15 * 30;
    expect(meter).toMatchObject({ evaluations: 1_100_405, likelihoodDays });
  });

  test('give the outer product of the scores', async () => {
    const ids = ['ar1-egarch-p1q1-skewt', 'arji'];
    const results = await askScript('curvature.js', { returns: sp500(0, 300), ids });
    expect(results.map(({ found }) => found.length)).toEqual([36, 45]);
    for (const { found, exact } of results)
      exact.forEach((value, at) => expect(Math.abs(found[at] - value)).toBeLessThan(1e-3 * (1 + Math.abs(value))));
  });
});
