// Evaluates batches on one back end, in a process of its own because Dawn never lets one end.
// Reads { backend, returns, columns, batches: [{ id, points: [{ start, length, parameters }] }], close } as JSON.
// Parameters are named as they are fitted, which is not always as they are reported.
import { json } from 'node:stream/consumers';
import { compileKernel, encodeKernel } from '../../dist/src/backends/kernel.js';
import { describeWindow } from '../../dist/src/fit/scaling.js';
import { buildModel } from '../../dist/src/models/returns/arch/models.js';
import { columnOf, interleave } from '../../dist/src/models/dataset.js';

const BACKENDS = {
  async cpu() {
    const { SimdBackend } = await import('../../dist/src/backends/simd.js');
    return new SimdBackend();
  },
  async 'single-precision cpu'() {
    const { SimdBackend } = await import('../../dist/src/backends/simd.js');
    const kernels = new Map();
    const cpu = new SimdBackend({ simd: 'wasm', compiled: kernels });
    return {
      load: (dataset) => cpu.load(dataset),
      evaluate(model, batch) {
        if (!kernels.has(model.id))
          kernels.set(model.id, compileKernel(encodeKernel(model.recursion, 'sweeping', 'wasm')));
        cpu.evaluate(model, batch, true);
      },
    };
  },
  gpu: async () => (await import('./device.js')).openDevice(),
};

const request = await json(process.stdin);
const columns = Object.keys(request.columns ?? {});
const dataset = interleave([request.returns, ...columns.map((name) => columnOf(request, name))]);
const backend = await BACKENDS[request.backend]();
await backend.load(dataset);
if (request.close) backend.backend.device.destroy();

const results = [];
for (const { id, points } of request.batches) {
  const model = buildModel(id, columns);
  const names = model.recursion.parameters.map(({ name }) => name);
  const batch = points.map(({ start, length, parameters }) => ({
    window: describeWindow(dataset, start, length),
    parameters: names.map((name) => parameters[name]),
    loglik: NaN,
    gradient: names.map(() => NaN),
  }));
  try {
    await backend.evaluate(model, batch);
    const named = (values) => Object.fromEntries(names.map((name, index) => [name, values[index]]));
    results.push(batch.map(({ loglik, gradient }) => ({ loglik, gradient: named(gradient) })));
  } catch (error) {
    results.push({ error: error.message });
  }
}
process.stdout.write(JSON.stringify(results), () => process.exit());
