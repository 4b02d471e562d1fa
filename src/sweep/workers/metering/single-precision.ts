// The CPU's single-precision kernels in the guise of a device, so that their error is measured as an adapter's is.
import type { Batch, Dataset, GpuEvaluator, Evaluation } from '../../../backends/backend.js';
import type { Kernels } from '../../../backends/kernel.js';
import { SimdBackend } from '../../../backends/simd.js';
import { decodeBatch } from './precision.js';

export class SinglePrecisionCpu implements GpuEvaluator {
  private readonly cpu: SimdBackend;

  constructor(kernels: Kernels) {
    this.cpu = new SimdBackend(kernels);
  }

  /** The larger models have only double precision. */
  covers(model: Batch['model']): boolean {
    return this.cpu.hasSingles(model);
  }

  load(dataset: Dataset): void {
    this.cpu.load(dataset);
  }

  evaluate(model: Batch['model'], batch: readonly Evaluation[]): void {
    this.cpu.evaluate(model, batch, this.covers(model));
  }

  async evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]> {
    return batches.map((batch) => {
      const points = decodeBatch(batch);
      this.evaluate(batch.model, points);
      return Float64Array.from(points.flatMap(({ loglik, gradient }) => [loglik, ...gradient]));
    });
  }
}
