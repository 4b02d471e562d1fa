// Evaluates the multivariate kernels on one back end, in a process of its own because Dawn never lets one end.
// Reads { backend, columns, names, start, points: { id: parameters } } as JSON. The window runs to the last row.
import { json } from 'node:stream/consumers';
import { correlationModel } from '../../dist/kernels/correlation.js';
import { factorModel } from '../../dist/kernels/factor.js';
import { interleave } from '../../dist/src/models/dataset.js';
import { correlationLikelihood, targetsOf } from '../../dist/src/models/portfolio/dynamic.js';
import { parseSpecification } from '../../dist/src/models/portfolio/ids.js';

async function open(name) {
  if (name === 'cpu') return new (await import('../../dist/src/backends/simd.js')).SimdBackend();
  await (await import('../../dist/src/backends/gpu/adapter.js')).openAdapter();
  return new (await import('../../dist/src/backends/gpu/backend.js')).GpuBackend();
}

const { columns, names, start, points, ...request } = await json(process.stdin);
const backend = request.backend === 'loop' ? undefined : await open(request.backend);
await backend?.load(interleave(columns));
const seen = columns.map((values) => Float64Array.from(values.slice(start)));
const { length } = seen[0];

async function evaluate(id, values) {
  const { kind, p, q, composite } = parseSpecification(id);
  const targets = targetsOf('wasm', seen, length, kind === 'adcc');
  const model = kind === 'hrs' ? factorModel(id, p, q, names) : correlationModel(names.length, kind === 'adcc');
  const order = model.recursion.parameters.map(({ name }) => name);
  const parameters = order.map((name) => values[name]);
  const statistics =
    kind === 'hrs' ? names.flatMap(() => [0, 1]) : [1 / targets.delta, ...targets.mean, ...targets.lossMean];
  const multipliers = kind === 'hrs' ? names.map(() => 1) : [];
  const window = { start, length, statistics, multipliers };
  const point = { window, parameters, loglik: NaN, gradient: order.map(() => NaN) };
  await backend?.evaluate(model, [point]);
  const { loglik, gradient } = backend ? point : correlationLikelihood(targets, parameters, composite);
  return { loglik, gradient: Object.fromEntries(order.map((name, at) => [name, gradient[at]])) };
}

const results = {};
for (const [id, values] of Object.entries(points)) results[id] = await evaluate(id, values);
process.stdout.write(JSON.stringify(results), () => process.exit());
