// Measures a device's single-precision error, on the very points that the optimizer sends it.
import type { Model } from '../../../../kernels/model.js';
import type { Batch, Dataset, GpuEvaluator, Evaluation } from '../../../backends/backend.js';
import type { SimdBackend } from '../../../backends/simd.js';
import type { PrecisionErrors } from './readings.js';

/** For each model: as many as a block of one series has. */
const MOST_WINDOWS = 32;

interface KeptPoints {
  readonly model: Model;
  readonly dataset: Dataset;
  /** The highest point of each window, by its first row. Trial points far from a maximum decide nothing. */
  readonly maxima: Map<number, Evaluation>;
}

/** A record is its window's first row and length, the model's statistics, and the parameters. */
export function decodeBatch({ model, count, records }: Batch, results?: Float64Array): Evaluation[] {
  const { statistics, parameters } = model.recursion;
  const [recordLength, outputs] = [2 + statistics.length + parameters.length, 1 + parameters.length];
  return Array.from({ length: count }, (_, at) => {
    const [start, length, ...rest] = records.subarray(at * recordLength, (at + 1) * recordLength);
    const [loglik, ...gradient] = results?.subarray(at * outputs, (at + 1) * outputs) ?? new Float64Array(outputs);
    const window = { start, length, statistics: rest.splice(0, statistics.length) };
    return { window: { ...window, kurtosis: 0, longestRun: 1, multipliers: [] }, parameters: rest, loglik, gradient };
  });
}

/** Passes everything on to the device, and keeps some points to compare. */
export class PrecisionProbe implements GpuEvaluator {
  private dataset: Dataset | undefined;
  private readonly kept = new Map<string, KeptPoints>();

  /** @param covers which models the device evaluates in single precision */
  constructor(
    private readonly device: GpuEvaluator,
    private readonly covers: (model: Model) => boolean = () => true,
  ) {}

  load(dataset: Dataset): void | Promise<void> {
    return this.device.load((this.dataset = dataset));
  }

  async evaluate(model: Model, batch: readonly Evaluation[]): Promise<void> {
    await this.device.evaluate(model, batch);
    this.keep(model, batch);
  }

  evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]> {
    // The caller may reuse its records at once.
    const copies = batches.map((batch) => ({ ...batch, records: batch.records.slice() }));
    return this.device.evaluateRound(batches).then((results) => {
      copies.forEach((batch, at) => this.keep(batch.model, decodeBatch(batch, results[at])));
      return results;
    });
  }

  compare(cpu: SimdBackend): PrecisionErrors {
    const errors = { loglik: [] as number[], gradient: [] as number[] };
    for (const { model, dataset, maxima } of this.kept.values()) {
      const singles = [...maxima.values()];
      const doubles = singles.map((point) => ({ ...point, gradient: point.gradient.slice() }));
      cpu.load(dataset);
      cpu.evaluate(model, doubles);
      doubles.forEach(({ loglik, gradient }, at) => {
        if (![loglik, ...gradient].every(Number.isFinite)) return;
        const single = singles[at];
        errors.loglik.push(Math.abs(single.loglik - loglik));
        errors.gradient.push(Math.max(0, ...gradient.map((value, index) => Math.abs(single.gradient[index] - value))));
      });
    }
    return errors;
  }

  private keep(model: Model, points: readonly Evaluation[]): void {
    const { kept, dataset } = this;
    if (!dataset || !this.covers(model)) return;
    const first = kept.get(model.id) ?? { model, dataset, maxima: new Map<number, Evaluation>() };
    kept.set(model.id, first);
    if (first.dataset !== dataset) return;
    for (const { window, parameters, loglik, gradient } of points) {
      const best = first.maxima.get(window.start);
      if (best ? loglik <= best.loglik : first.maxima.size === MOST_WINDOWS) continue;
      if (![loglik, ...gradient].every(Number.isFinite)) continue;
      first.maxima.set(window.start, { window, loglik, parameters: [...parameters], gradient: [...gradient] });
    }
  }
}
