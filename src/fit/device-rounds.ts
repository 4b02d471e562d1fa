// Local searches on a device.
import type { Model } from '../../kernels/model.js';
import { recordLengthOf, type Batch, type GpuEvaluator } from '../backends/backend.js';
import type { Address } from '../backends/instance.js';
import type { OptimizerInstance } from './instance.js';

/** The models are in groups, so that the optimizer works on one while the device has the other. */
const GROUPS = 2;

/** Runs every local search for at most so many evaluations, and leaves the distinct results for the CPU to finish. */
export async function searchOnDevice(
  device: GpuEvaluator,
  instance: OptimizerInstance,
  models: readonly Model[],
  states: readonly Address<'SearchState'>[],
  evaluations: number,
): Promise<void> {
  const { gather, recordsOf, openMessage, scatter, handOver } = instance.exports;
  const counts = states.map((state) => gather(state));
  // Gathering may grow the memory, so views are made only as a round is sent.
  const batchOf = (index: number): Batch => {
    const count = counts[index];
    const length = count * recordLengthOf(models[index]);
    const records = new Float32Array(instance.memory.buffer, recordsOf(states[index]), length);
    return { model: models[index], count, records };
  };
  const runRounds = async (group: readonly number[]): Promise<void> => {
    for (let busy = group; (busy = busy.filter((index) => counts[index] > 0)).length > 0;) {
      const results = await device.evaluateRound(busy.map(batchOf));
      busy.forEach((index, at) => {
        const message = openMessage(results[at].length);
        instance.doubles.set(results[at], message >>> 3);
        scatter(states[index], evaluations);
        // At once, while this model's local searches are in the processor's cache.
        counts[index] = gather(states[index]);
      });
    }
  };
  const groups = Array.from({ length: GROUPS }, (_, group) => [...models.keys()].filter((at) => at % GROUPS === group));
  await Promise.all(groups.map(runRounds));
  states.forEach((state) => handOver(state));
}
