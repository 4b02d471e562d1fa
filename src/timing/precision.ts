// Measures a device's single-precision error, on the very points that the optimizer sends it.
import type { Model } from '../../kernels/model.js';
import type { Batch, Dataset, GpuEvaluator, Evaluation } from '../backends/backend.js';
import type { SimdBackend } from '../backends/simd.js';
import { median } from '../statistics/median.js';
import { magnitude } from '../statistics/sums.js';
import type { ErrorSizes, SinglePrecisionError } from './result.js';

/** For each model. */
const MOST_WINDOWS = 32;

interface Witnessed {
  readonly model: Model;
  readonly dataset: Dataset;
  /** The highest point of each window, by its first row. Trial points far from a maximum decide nothing. */
  readonly summits: Map<number, Evaluation>;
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

const summarize = (errors: readonly number[]): ErrorSizes => ({
  median: median(Float64Array.from(errors)),
  largest: magnitude(errors),
});

/** Passes everything on to the device. Between `watch` and `compare`, it also keeps some points. */
export class PrecisionProbe implements GpuEvaluator {
  private dataset: Dataset | undefined;
  private witnessed: Map<string, Witnessed> | undefined;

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
    if (!this.witnessed) return this.device.evaluateRound(batches);
    // The caller may reuse its records at once.
    const copies = batches.map((batch) => ({ ...batch, records: batch.records.slice() }));
    return this.device.evaluateRound(batches).then((results) => {
      copies.forEach((batch, at) => this.keep(batch.model, decodeBatch(batch, results[at])));
      return results;
    });
  }

  watch(): void {
    this.witnessed = new Map();
  }

  /** Null if the device evaluated nothing. */
  compare(cpu: SimdBackend): SinglePrecisionError | null {
    const [logliks, gradients]: number[][] = [[], []];
    for (const { model, dataset, summits } of this.witnessed?.values() ?? []) {
      const coarse = [...summits.values()];
      const fine = coarse.map((point) => ({ ...point, gradient: point.gradient.slice() }));
      cpu.load(dataset);
      cpu.evaluate(model, fine);
      fine.forEach(({ loglik, gradient }, at) => {
        if (![loglik, ...gradient].every(Number.isFinite)) return;
        logliks.push(Math.abs(coarse[at].loglik - loglik));
        gradients.push(magnitude(gradient.map((slope, index) => coarse[at].gradient[index] - slope)));
      });
    }
    this.witnessed = undefined;
    return logliks.length > 0
      ? { points: logliks.length, loglik: summarize(logliks), gradient: summarize(gradients) }
      : null;
  }

  private keep(model: Model, points: readonly Evaluation[]): void {
    const { witnessed, dataset } = this;
    if (!witnessed || !dataset || !this.covers(model)) return;
    const first = witnessed.get(model.id) ?? { model, dataset, summits: new Map<number, Evaluation>() };
    witnessed.set(model.id, first);
    if (first.dataset !== dataset) return;
    for (const { window, parameters, loglik, gradient } of points) {
      const best = first.summits.get(window.start);
      if (best ? loglik <= best.loglik : first.summits.size === MOST_WINDOWS) continue;
      if (![loglik, ...gradient].every(Number.isFinite)) continue;
      first.summits.set(window.start, { window, loglik, parameters: [...parameters], gradient: [...gradient] });
    }
  }
}
