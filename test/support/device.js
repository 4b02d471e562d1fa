// The GPU back end in this very process, which Dawn then never lets end by itself.
import { writeEvaluation } from '../../dist/kernels/script/shader.js';
import { openAdapter } from '../../dist/src/backends/gpu/adapter.js';
import { GpuBackend } from '../../dist/src/backends/gpu/backend.js';
import { emptyCounts } from '../../dist/src/backends/gpu/counts.js';
import { toBatch, toEvaluations } from '../../dist/src/backends/gpu/records.js';
import { emptyMeter } from '../../dist/src/backends/meter.js';

export async function openDevice() {
  await openAdapter();
  const [counts, meter, datasets] = [emptyCounts(), emptyMeter(), new Map()];
  const backend = await GpuBackend.open(counts, meter, { beforeTranslating: () => undefined, watch: (work) => work });
  const run = async (program, model, points) => {
    const batch = toBatch(await backend.compile(program), model, datasets.size - 1, points);
    return (await backend.evaluateRound([{ ...batch, datasets }]))[0];
  };
  return {
    backend,
    counts,
    meter,
    datasets,
    /** Gives the outputs of the points, which are of the last dataset. */
    run,
    load: ({ values }) => void datasets.set(datasets.size, backend.load(new Float32Array(values))),
    async evaluate(model, points, program = writeEvaluation(model)) {
      toEvaluations(points, await run(program, model, points)).forEach((found, at) => Object.assign(points[at], found));
    },
  };
}
