// Fits blocks. Every route to a result, on any thread or device, goes through here.
import { parameterNames } from '../../kernels/model.js';
import type { Backend, Dataset, Window } from '../backends/backend.js';
import { SimdBackend, type Projection, type SimdKernel } from '../backends/simd.js';
import type { Candidate } from '../fit/exchange.js';
import { Optimizer } from '../fit/optimizer.js';
import type { Problem } from '../fit/problem.js';
import { describeWindow, factorsToDataUnits, loglikInDataUnits, peaksOf, scaleOf, toReported } from '../fit/scaling.js';
import { Search } from '../fit/search.js';
import { findForecastFault, verdictOf, type FitStatus } from '../fit/status.js';
import { buildCandidates } from '../spaces/arch/models.js';
import { loadKernels } from '../spaces/kernels.js';
import { emptyBlock, type Block } from './block.js';
import { planBlock, type PlannedRefit, type Settings } from './plan.js';

/** Some blocks of one series. */
export interface Task {
  readonly series: number;
  readonly dataset: Dataset;
  readonly blocks: readonly number[];
}

export interface Means {
  /** If they are compiled already. */
  readonly kernels?: ReadonlyMap<string, SimdKernel>;
  readonly gpu?: Backend;
  /** Awaited many times a second, to let a thread that has other duties see to them. */
  readonly pause?: () => Promise<void>;
}

interface OpenRefit extends PlannedRefit {
  readonly window: Window;
  readonly peaks: readonly number[];
  readonly block: Block;
}

interface Estimate extends Projection {
  readonly refit: OpenRefit;
  readonly status: FitStatus;
}

export class Fitter {
  private readonly candidates: readonly Candidate[];
  private readonly names: readonly string[][];
  private readonly cpu: SimdBackend;
  private readonly search: Search;
  private loadedSeries = -1;
  private readonly gpu: Backend | undefined;

  constructor(
    private readonly settings: Settings,
    { kernels, gpu, pause }: Means,
  ) {
    this.gpu = gpu;
    this.candidates = buildCandidates(settings.models);
    this.names = this.candidates.map(({ model }) => parameterNames(model));
    this.cpu = new SimdBackend(kernels ?? loadKernels(settings.models));
    this.search = new Search(this.candidates, new Optimizer(this.cpu, gpu), settings.starts, pause);
  }

  /** @param onFits hears of each wave of fits as it ends */
  async fit({ series, dataset, blocks }: Task, onFits: (count: number) => void): Promise<Block[]> {
    if (series !== this.loadedSeries) {
      this.cpu.load(dataset);
      await this.gpu?.load(dataset);
      this.loadedSeries = series;
    }
    const opened = blocks.map((block) => this.open(dataset, block, onFits));
    await this.search.run(
      opened.map(({ refits }) => refits),
      (model, refits, problems) => {
        this.record(model, refits, problems);
        if (model === this.candidates.length - 1) onFits(refits.length * this.candidates.length);
      },
    );
    return opened.map(({ block }) => block);
  }

  private open(
    dataset: Dataset,
    number: number,
    onFits: (count: number) => void,
  ): { block: Block; refits: OpenRefit[] } {
    const planned = planBlock(this.settings, dataset.values.length / dataset.columns, number);
    const origins = planned.reduce((total, refit) => total + refit.origins, 0);
    const place = { backend: this.gpu ? 'gpu' : 'cpu', firstOrigin: planned[0].origin, origins } as const;
    const block = emptyBlock(place, this.candidates.length, new Set(this.names.flat()));
    const refits = planned.flatMap((refit) => {
      const window = describeWindow(dataset, refit.start, refit.length);
      if (typeof window !== 'string')
        return [{ ...refit, window, peaks: peaksOf(dataset, window, refit.origins), block }];
      this.candidates.forEach((_, model) => this.fail({ ...refit, block }, model, window));
      onFits(this.candidates.length);
      return [];
    });
    return { block, refits };
  }

  private rowOf({ block, origin }: Omit<OpenRefit, 'window' | 'peaks'>, model: number, daysLater: number): number {
    return (origin + daysLater - block.firstOrigin) * this.candidates.length + model;
  }

  private fail(refit: Omit<OpenRefit, 'window' | 'peaks'>, model: number, reason: string): void {
    for (let day = 0; day < refit.origins; day++) refit.block.reason[this.rowOf(refit, model, day)] = reason;
  }

  /** Stores one model's fits, with likelihoods and forecasts computed in double precision whatever did the climbing. */
  private record(index: number, refits: readonly OpenRefit[], problems: readonly Problem[]): void {
    const { model } = this.candidates[index];
    const estimates: Estimate[] = [];
    refits.forEach((refit, at) => {
      const verdict = verdictOf(problems[at]);
      if (verdict.status === 'failed') return this.fail(refit, index, verdict.reason);
      const { window, origins } = refit;
      estimates.push({
        refit,
        window,
        origins,
        parameters: verdict.maximum.position,
        status: verdict.status,
        loglik: NaN,
      });
    });
    this.cpu.forecast(model, estimates, 1, ({ refit, window, parameters, status, loglik }, day, means, variances) => {
      const { block } = refit;
      const row = this.rowOf(refit, index, day);
      const mean = means[0] * scaleOf(window);
      const variance = variances[0] * scaleOf(window) ** 2;
      const fault = findForecastFault(means[0], variances[0], refit.peaks[day]);
      if (day === 0 && fault) this.fail(refit, index, fault);
      if (block.reason[row] !== null) return;
      block.status[row] = status;
      block.loglik[row] = loglikInDataUnits(loglik, window);
      toReported(model, parameters, factorsToDataUnits(window)).forEach((value, parameter) => {
        const column = block.parameters.get(this.names[index][parameter]);
        if (column) column[row] = value;
      });
      if (fault) return void (block.reason[row] = fault);
      block.mean[row] = mean;
      block.variance[row] = variance;
    });
  }
}
