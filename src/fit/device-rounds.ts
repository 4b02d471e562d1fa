// Has a device evaluate what waits for it in the optimizer's queues.
import type { Model } from '../../kernels/model.js';
import { recordLengthOf, type Batch, type GpuEvaluator } from '../backends/backend.js';
import type { OptimizerInstance } from './instance.js';

/** The models are in groups, so that the optimizer works on one while the device has the other. */
const GROUPS = 2;

interface Answer {
  readonly group: number;
  readonly sent: readonly number[];
  readonly results: readonly Float64Array[];
}

export class DeviceRounds {
  private readonly groups: readonly (readonly number[])[];
  private readonly inFlight = new Map<number, Promise<Answer>>();

  constructor(
    private readonly device: GpuEvaluator,
    private readonly instance: OptimizerInstance,
    private readonly models: readonly Model[],
  ) {
    this.groups = Array.from({ length: GROUPS }, (_, group) =>
      [...models.keys()].filter((at) => at % GROUPS === group),
    );
  }

  /** Sends a round for each group that has none in flight, and takes in the first answer. False if none is awaited. */
  async exchange(): Promise<boolean> {
    const { inFlight, instance } = this;
    for (const group of this.groups.keys()) if (!inFlight.has(group)) this.send(group);
    // The oldest, and not the first to come, so that the same job always makes the same rounds.
    const [oldest] = inFlight.values();
    if (!oldest) return false;
    const { group, sent, results } = await oldest;
    inFlight.delete(group);
    sent.forEach((model, at) => {
      const message = instance.exports.openMessage(results[at].length);
      instance.doubles.set(results[at], message >>> 3);
      instance.exports.scatter(model);
    });
    return true;
  }

  private send(group: number): void {
    const { instance, models } = this;
    const counts = new Map(this.groups[group].map((model) => [model, instance.exports.gather(model)]));
    const sent = this.groups[group].filter((model) => counts.get(model) !== 0);
    if (sent.length === 0) return;
    // Gathering may grow the memory, so views are made only after it.
    const batches = sent.map((model): Batch => {
      const count = counts.get(model) ?? 0;
      const length = count * recordLengthOf(models[model]);
      const records = new Float32Array(instance.memory.buffer, instance.exports.recordsOf(model), length);
      return { model: models[model], count, records };
    });
    const answer = this.device.evaluateRound(batches).then((results) => ({ group, sent, results }));
    // If the device is lost, the first round to be awaited says so.
    answer.catch(() => undefined);
    this.inFlight.set(group, answer);
  }
}
