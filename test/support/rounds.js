// Sends rounds to the GPU without waiting between them, in a process of its own because Dawn never lets one end.
// Reads { returns, turns }. A turn's rounds are in flight together, and a round is [{ id, count, length }].
// Prints each batch's largest error against the CPU, and the back end's counts and meter.
import { json } from 'node:stream/consumers';
import { writeEvaluation } from '../../dist/kernels/script/shader.js';
import { toBatch } from '../../dist/src/backends/gpu/records.js';
import { SimdBackend } from '../../dist/src/backends/simd.js';
import { describeWindow } from '../../dist/src/fit/scaling.js';
import { buildModel } from '../../dist/src/models/returns/arch/models.js';
import { interleave } from '../../dist/src/models/dataset.js';
import { openDevice } from './device.js';

/** Points repeat with this period, which no split of a batch is likely to share. */
const DISTINCT = 7;

const { returns, turns } = await json(process.stdin);
const dataset = interleave([returns]);
const [{ backend, counts, meter, datasets, load }, cpu] = [await openDevice(), new SimdBackend()];
const filler = () => backend.load(new Float32Array(2 ** 19).fill(9));
const first = filler();
load(dataset);
cpu.load(dataset);
backend.unload(first);

async function prepare({ id, count, length }) {
  const model = buildModel(id, []);
  const { parameters } = model.recursion;
  const points = Array.from({ length: DISTINCT }, (_, at) => ({
    window: describeWindow(dataset, 10 * at, length),
    parameters: parameters.map(() => 0.2 + 0.01 * at),
    gradient: parameters.map(() => NaN),
  }));
  cpu.evaluate(model, points);
  const { program, records: period } = toBatch(await backend.compile(writeEvaluation(model)), model, 0, points);
  const records = new Float32Array((count * period.length) / DISTINCT).map((_, at) => period[at % period.length]);
  const expected = points.flatMap(({ loglik, gradient }) => [loglik, ...gradient]);
  return { program, count, records, datasets, expected };
}

function errorOf(results, { count, expected }) {
  if (results.length !== (count * expected.length) / DISTINCT) return Infinity;
  return results.reduce((most, value, at) => {
    const wanted = expected[at % expected.length];
    return Math.max(most, Math.abs(value - wanted) / (1 + Math.abs(wanted)));
  }, 0);
}

async function send(batches) {
  const answer = backend.evaluateRound(batches);
  for (const { records } of batches) records.fill(1);
  // Sooner or later this moves the dataset, with the round in flight.
  filler();
  return (await answer).map((results, at) => String(errorOf(results, batches[at])));
}

const errors = [];
for (const turn of turns) {
  const rounds = await Promise.all(turn.map((round) => Promise.all(round.map(prepare))));
  errors.push(...(await Promise.all(rounds.map(send))).flat());
}
process.stdout.write(JSON.stringify({ errors, counts, meter }), () => process.exit());
