// Measures the error of single precision, on the CPU or on a device, at the maxima that a sweep finds.
import type { Model } from '../../../../kernels/model.js';
import { writeEvaluation } from '../../../../kernels/script/shader.js';
import type { Dataset, Evaluation, GpuEvaluator, Point } from '../../../backends/backend.js';
import { toBatch, toEvaluations } from '../../../backends/gpu/records.js';
import type { SimdBackend } from '../../../backends/simd.js';
import type { PrecisionErrors } from './readings.js';

/** For each model: as many as a block of one series has. */
const MOST_WINDOWS = 32;

interface KeptPoints {
  readonly model: Model;
  readonly dataset: Dataset;
  readonly points: Point[];
}

async function evaluateOn(device: GpuEvaluator, { model, dataset, points }: KeptPoints): Promise<Evaluation[]> {
  const [program, number] = [await device.compile(writeEvaluation(model)), device.hold(dataset)];
  if (number === undefined) return [];
  const [results] = await device.evaluateRound([toBatch(program, model, number, points)]);
  device.release(dataset);
  return toEvaluations(points, results);
}

export class PrecisionProbe {
  private readonly kept = new Map<string, KeptPoints>();

  keep(id: string, model: Model, dataset: Dataset, point: Point): void {
    const first = this.kept.get(id) ?? { model, dataset, points: [] };
    this.kept.set(id, first);
    if (first.dataset === dataset && first.points.length < MOST_WINDOWS) first.points.push(point);
  }

  async compare(cpu: SimdBackend, device?: GpuEvaluator): Promise<PrecisionErrors> {
    const errors = { loglik: [] as number[], gradient: [] as number[] };
    for (const kept of this.kept.values()) {
      const { model, dataset, points } = kept;
      const onCpu = (inSingles: boolean): Evaluation[] => {
        const batch = points.map((point) => ({ ...point, loglik: NaN, gradient: [...point.parameters] }));
        cpu.load(dataset);
        cpu.evaluate(model, batch, inSingles);
        return batch;
      };
      // The larger models have only double precision on the CPU.
      const singles = device ? await evaluateOn(device, kept) : cpu.hasSingles(model) ? onCpu(true) : [];
      const doubles = onCpu(false);
      singles.forEach((single, at) => {
        const loglik = Math.abs(single.loglik - doubles[at].loglik);
        const gradient = Math.max(
          ...doubles[at].gradient.map((value, index) => Math.abs(single.gradient[index] - value)),
        );
        if (!Number.isFinite(loglik + gradient)) return;
        errors.loglik.push(loglik);
        errors.gradient.push(gradient);
      });
    }
    return errors;
  }
}
