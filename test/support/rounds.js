// Sends rounds to the GPU without waiting between them, in a process of its own because Dawn never lets one end.
// Reads { returns, turns }. A turn's rounds are in flight together, and a round is [{ id, count, length }].
// Prints each batch's largest error against the CPU, and the back end's counts and meter.
import { json } from 'node:stream/consumers';
import { openAdapter } from '../../dist/src/backends/gpu/adapter.js';
import { GpuBackend } from '../../dist/src/backends/gpu/backend.js';
import { emptyMeter } from '../../dist/src/backends/meter.js';
import { SimdBackend } from '../../dist/src/backends/simd.js';
import { describeWindow } from '../../dist/src/fit/scaling.js';
import { buildModel } from '../../dist/src/models/returns/arch/models.js';
import { interleave } from '../../dist/src/models/dataset.js';

/** Points repeat with this period, which no split of a batch is likely to share. */
const DISTINCT = 7;

const { returns, turns } = await json(process.stdin);
const dataset = interleave([returns]);
await openAdapter();
const meter = emptyMeter();
const [gpu, cpu] = [new GpuBackend(meter), new SimdBackend()];
await gpu.load(dataset);
cpu.load(dataset);

function prepare({ id, count, length }) {
  const model = buildModel(id, []);
  const { parameters, statistics } = model.recursion;
  const points = Array.from({ length: DISTINCT }, (_, at) => ({
    window: describeWindow(dataset, 10 * at, length),
    parameters: parameters.map(() => 0.2 + 0.01 * at),
    gradient: parameters.map(() => NaN),
  }));
  cpu.evaluate(model, points);
  const rows = points.map(({ window, parameters }) => [
    window.start,
    window.length,
    ...window.statistics.slice(0, statistics.length),
    ...parameters,
  ]);
  const records = new Float32Array(count * rows[0].length);
  for (let at = 0; at < count; at++) records.set(rows[at % DISTINCT], at * rows[0].length);
  return { model, count, records, expected: points.flatMap(({ loglik, gradient }) => [loglik, ...gradient]) };
}

function errorOf(results, { count, expected }) {
  if (results.length !== (count * expected.length) / DISTINCT) return Infinity;
  return results.reduce((most, value, at) => {
    const wanted = expected[at % expected.length];
    return Math.max(most, Math.abs(value - wanted) / (1 + Math.abs(wanted)));
  }, 0);
}

async function send(round) {
  const batches = round.map(prepare);
  const answer = gpu.evaluateRound(batches);
  for (const { records } of batches) records.fill(1);
  return (await answer).map((results, at) => String(errorOf(results, batches[at])));
}

const errors = [];
for (const turn of turns) errors.push(...(await Promise.all(turn.map(send))).flat());
process.stdout.write(JSON.stringify({ errors, counts: gpu.counts, meter }), () => process.exit());
