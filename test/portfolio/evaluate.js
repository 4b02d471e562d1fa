// Evaluates the multivariate kernels on one back end, in a process of its own because Dawn never lets one end.
// Reads { backend, columns, names, start, points: { id: parameters } } as JSON. The window runs to the last row.
import { json } from 'node:stream/consumers';
import { correlationModel } from '../../dist/kernels/correlation.js';
import { factorModel } from '../../dist/kernels/factor.js';
import { writeElimination } from '../../dist/kernels/script/elimination.js';
import { writePairs } from '../../dist/kernels/script/pairs.js';
import { SimdBackend } from '../../dist/src/backends/simd.js';
import { interleave } from '../../dist/src/models/dataset.js';
import { datasetOf, windowOf } from '../../dist/src/models/portfolio/correlations.js';
import { correlationLikelihood, targetsOf } from '../../dist/src/models/portfolio/dynamic.js';
import { parseSpecification } from '../../dist/src/models/portfolio/ids.js';

const { columns, names, start, points, ...request } = await json(process.stdin);
const onGpu = request.backend === 'gpu';
const backend = onGpu ? await (await import('../support/device.js')).openDevice() : new SimdBackend();
const seen = columns.map((values) => Float64Array.from(values.slice(start)));
const { length } = seen[0];

async function evaluate(id, values) {
  const { kind, p, q, composite } = parseSpecification(id);
  const model = kind === 'hrs' ? factorModel(id, p, q, names) : correlationModel(kind === 'adcc');
  const order = model.recursion.parameters.map(({ name }) => name);
  const point = { parameters: order.map((name) => values[name]), loglik: NaN, gradient: order.map(() => NaN) };
  if (kind === 'hrs') {
    point.window = { start, length, statistics: names.flatMap(() => [0, 1]), multipliers: names.map(() => 1) };
    backend.load(interleave(columns));
    await backend.evaluate(model, [point]);
  } else if (onGpu) {
    point.window = windowOf(targetsOf('wasm', seen, length, kind === 'adcc'));
    backend.load(datasetOf(point.window));
    // Beside a shorter window, so that the two share their dispatches unevenly.
    const other = { ...point, window: { ...point.window, length: 40 } };
    await backend.evaluate(model, [other, point], (composite ? writePairs : writeElimination)(model, names.length));
  } else
    Object.assign(
      point,
      correlationLikelihood(targetsOf('wasm', seen, length, kind === 'adcc'), point.parameters, composite),
    );
  return { loglik: point.loglik, gradient: Object.fromEntries(order.map((name, at) => [name, point.gradient[at]])) };
}

const results = {};
for (const [id, values] of Object.entries(points)) results[id] = await evaluate(id, values);
process.stdout.write(JSON.stringify(results), () => process.exit());
