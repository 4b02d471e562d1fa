// Climbs on a device. The models are in two teams, so that the optimizer works on one while the device has the other.
import type { Model } from '../../kernels/model.js';
import type { Batch, Device } from '../backends/backend.js';
import type { Address, Machine } from '../backends/machine.js';

const TEAMS = 2;

/** Runs every climb for at most so many evaluations, and leaves the distinct results for the CPU to finish. */
export async function climbOnDevice(
  device: Device,
  machine: Machine,
  models: readonly Model[],
  terrains: readonly Address[],
  evaluations: number,
): Promise<void> {
  const { gather, recordsOf, scatter, handOver } = machine.exports;
  const batchOf = (index: number, count: number): Batch => {
    const { statistics, parameters } = models[index].recursion;
    const length = count * (2 + statistics.length + parameters.length);
    const records = new Float32Array(machine.memory.buffer, recordsOf(terrains[index]), length);
    return { model: models[index], count, records };
  };
  const play = async (team: readonly number[]): Promise<void> => {
    for (let busy = team; ;) {
      // All are gathered before any view is made, as gathering may grow the memory.
      const counts = new Map(busy.map((index) => [index, gather(terrains[index])]));
      busy = busy.filter((index) => counts.get(index) !== 0);
      if (busy.length === 0) return;
      const results = await device.evaluateRound(busy.map((index) => batchOf(index, counts.get(index) ?? 0)));
      busy.forEach((index, at) => {
        machine.post(results[at]);
        scatter(terrains[index], evaluations);
      });
    }
  };
  const teams = Array.from({ length: TEAMS }, (_, team) => [...models.keys()].filter((at) => at % TEAMS === team));
  await Promise.all(teams.map(play));
  terrains.forEach((terrain) => handOver(terrain));
}
