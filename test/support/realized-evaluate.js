// Evaluates the realized spaces' kernels on one back end, in a process of its own because Dawn never lets one end.
// Reads { backend, sample, regressors, batches: [{ id, points: [{ start, length, parameters }] }] } as JSON.
import { json } from 'node:stream/consumers';
import { describeWindow } from '../../dist/src/fit/scaling.js';
import { buildMem } from '../../dist/src/models/mem/subsets.js';
import { describeMemWindow, memDataset } from '../../dist/src/models/mem/window.js';
import { returnsDataset, returnsModel } from '../../dist/src/models/returns/models.js';

async function open(name) {
  if (name === 'cpu') return new (await import('../../dist/src/backends/simd.js')).SimdBackend();
  return (await import('./device.js')).openDevice();
}

const { sample, regressors, batches, ...request } = await json(process.stdin);
const backend = await open(request.backend);
const results = {};
for (const { id, points } of batches) {
  const [model, dataset, windowOf] = id.startsWith('mem')
    ? [buildMem(id, regressors), memDataset(sample, regressors), describeMemWindow]
    : [returnsModel(id), returnsDataset(sample, [id]), describeWindow];
  const names = model.recursion.parameters.map(({ name }) => name);
  const batch = points.map(({ start, length, parameters }) => ({
    window: windowOf(dataset, start, length, regressors),
    parameters: names.map((name) => parameters[name]),
    loglik: NaN,
    gradient: names.map(() => NaN),
  }));
  await backend.load(dataset);
  await backend.evaluate(model, batch);
  results[id] = batch.map(({ window, loglik, gradient }) => ({
    statistics: window.statistics,
    loglik,
    gradient: Object.fromEntries(names.map((name, at) => [name, gradient[at]])),
  }));
}
process.stdout.write(JSON.stringify(results), () => process.exit());
