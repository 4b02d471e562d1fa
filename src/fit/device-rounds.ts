// Local searches on a device. The models are in two teams, so that the optimizer works on one while the device has the
// other.
import type { Model } from '../../kernels/model.js';
import type { Batch, GpuEvaluator } from '../backends/backend.js';
import type { Address, Machine } from '../backends/machine.js';

const TEAMS = 2;

/** Runs every local search for at most so many evaluations, and leaves the distinct results for the CPU to finish. */
export async function searchOnDevice(
  device: GpuEvaluator,
  machine: Machine,
  models: readonly Model[],
  states: readonly Address[],
  evaluations: number,
): Promise<void> {
  const { gather, recordsOf, openMailbox, scatter, handOver } = machine.exports;
  const counts = states.map((state) => gather(state));
  // Gathering may grow the memory, so views are made only as a round is sent.
  const batchOf = (index: number): Batch => {
    const count = counts[index];
    const { statistics, parameters } = models[index].recursion;
    const length = count * (2 + statistics.length + parameters.length);
    const records = new Float32Array(machine.memory.buffer, recordsOf(states[index]), length);
    return { model: models[index], count, records };
  };
  const play = async (team: readonly number[]): Promise<void> => {
    for (let busy = team; (busy = busy.filter((index) => counts[index] > 0)).length > 0;) {
      const results = await device.evaluateRound(busy.map(batchOf));
      busy.forEach((index, at) => {
        const mailbox = openMailbox(results[at].length);
        machine.doubles.set(results[at], mailbox >>> 3);
        scatter(states[index], evaluations);
        // At once, while this model's local searches are in the processor's cache.
        counts[index] = gather(states[index]);
      });
    }
  };
  const teams = Array.from({ length: TEAMS }, (_, team) => [...models.keys()].filter((at) => at % TEAMS === team));
  await Promise.all(teams.map(play));
  states.forEach((state) => handOver(state));
}
