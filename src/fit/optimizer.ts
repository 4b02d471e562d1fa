// Drives many climbs in step, with one batch of evaluations a round. Climbs that have ended leave the batch.
import type { Model } from '../../kernels/model.js';
import type { Backend } from '../backends/backend.js';
import type { SimdBackend } from '../backends/simd.js';
import type { Climb, Precision } from './climb.js';
import { invertProducts } from './curvature.js';
import { differencedCurvature } from './differences.js';
import type { Problem } from './problem.js';

export const DOUBLE_PRECISION: Precision = { tolerance: 5e-5, dailyNoise: 0, evaluations: 600 };

/** The few climbs that need more evaluations are not worth a dispatch each, and the CPU takes them over. */
const SINGLE_PRECISION: Precision = { tolerance: 5e-4, dailyNoise: 4e-7, evaluations: 40 };

const isClimbing = ({ outcome }: Climb): boolean => outcome === 'climbing';

export class Optimizer {
  /** @param gpu if given, it does the climbing, and the CPU confirms each distinct maximum in double precision */
  constructor(
    private readonly cpu: Pick<SimdBackend, 'evaluate'> & Partial<Pick<SimdBackend, 'scoreProducts'>>,
    private readonly gpu?: Backend,
    private readonly precision: Precision = DOUBLE_PRECISION,
  ) {}

  /** Runs every climb that has been begun on these problems of one model. */
  async solve(model: Model, open: readonly Problem[]): Promise<void> {
    if (this.gpu) {
      for (let batch; (batch = this.nextBatch(model, open)).length > 0;) {
        await this.gpu.evaluate(model, batch);
        for (const problem of open) problem.advance(SINGLE_PRECISION);
      }
      for (const problem of open) problem.reopen();
    }
    this.climbOnCpu(model, open);
  }

  private climbOnCpu(model: Model, problems: readonly Problem[]): void {
    // A few long climbs outlast the rest by many rounds, so finished problems leave the list.
    const busy = problems.slice();
    for (let batch; (batch = this.nextBatch(model, busy)).length > 0;) {
      this.cpu.evaluate(model, batch);
      let kept = 0;
      for (const problem of busy) {
        problem.advance(this.precision);
        if (problem.climbs.some(isClimbing)) busy[kept++] = problem;
      }
      if (kept < busy.length) busy.length = kept;
    }
    for (const problem of problems) problem.settle();
  }

  /** The climbs still under way, each with its curvature. */
  private nextBatch(model: Model, problems: readonly Problem[]): Climb[] {
    const batch: Climb[] = [];
    const fresh: Climb[] = [];
    for (const { climbs } of problems) {
      for (const climb of climbs) {
        if (climb.outcome !== 'climbing') continue;
        batch.push(climb);
        if (climb.needsCurvature) fresh.push(climb);
      }
    }
    if (fresh.length > 0) {
      const [column] = problems[0].terrain.scratch;
      const adopt = (climb: Climb, products: number[]): void => {
        invertProducts(climb.inverse, products, column);
        climb.needsCurvature = false;
      };
      if (this.cpu.scoreProducts && !model.recursion.large) this.cpu.scoreProducts(model, fresh, adopt);
      else
        for (const climb of fresh)
          adopt(
            climb,
            differencedCurvature(climb, (points) => this.cpu.evaluate(model, points)),
          );
    }
    return batch;
  }
}
