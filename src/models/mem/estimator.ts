// Sweeps multiplicative error models.
import { log } from '../../../kernels/graph/arithmetic.js';
import { SHARED_COUNT } from '../../../kernels/mem.js';
import { scoreProducts } from '../../../kernels/recursion.js';
import { compileFilter, type Filter } from '../../../kernels/script/functions.js';
import type { Dataset } from '../../backends/backend.js';
import type { Candidate } from '../../fit/candidate.js';
import { factorsToDataUnits, scaleOf, toReported } from '../../fit/scaling.js';
import type { SearchResult } from '../../fit/status.js';
import { zeros } from '../../statistics/linear-algebra.js';
import { Engine, latestDataset } from '../engine.js';
import type { Design, Refit, Sample } from '../design.js';
import type { Estimator, Runtime, Recorder } from '../kind.js';
import { FOCUSED_CRITERIA, prepareFocus, type Focus } from './focus.js';
import { completeFit, NOT_POSITIVE, type GammaFit } from './gamma.js';
import { fittedIds, formatMemId, memCandidates, NARROW, parseMemId, wideRegressors } from './subsets.js';
import { describeMemWindow, memDataset, type MemWindow } from './window.js';

export const MEM_DETAILS: readonly string[] = ['kappa', 'forecast', ...FOCUSED_CRITERIA];

interface MemRefit {
  readonly number: number;
  readonly newDays: number;
  readonly refit: Refit;
  readonly window: MemWindow;
  readonly results: SearchResult[];
}

interface Solution extends GammaFit {
  readonly status: 'converged' | 'boundary';
  /** In percent. */
  readonly parameters: number[];
  readonly forecasts: readonly number[];
}

export class MemEstimator implements Estimator {
  private readonly regressors: readonly string[];
  private readonly candidates: readonly Candidate[];
  /** Each model's regressors, by their place among the wide model's. */
  private readonly subsets: readonly number[][];
  private readonly narrow: number;
  private readonly wide: number;
  private readonly engine: Engine;
  private readonly datasetOf: (sample: Sample) => Dataset;
  /** Both are the wide model's, which is any other once some of its gammas are zero. */
  private readonly filter: Filter;
  private readonly information: Filter;
  /** Used again by each fit. */
  private path = new Float64Array(0);

  constructor(
    private readonly design: Design,
    runtime: Runtime,
  ) {
    const ids = fittedIds(design);
    this.regressors = wideRegressors(design);
    this.candidates = memCandidates(ids, this.regressors);
    this.subsets = ids.map((id) => parseMemId(id).map((name) => this.regressors.indexOf(name)));
    this.narrow = ids.indexOf(NARROW);
    this.wide = ids.indexOf(formatMemId(this.regressors));
    this.engine = new Engine(this.candidates, design.starts, runtime);
    this.datasetOf = latestDataset((sample) => memDataset(sample, this.regressors));
    const { recursion } = this.candidates[this.wide].model;
    this.filter = compileFilter(recursion, [recursion.mean], []);
    this.information = compileFilter(recursion, [], scoreProducts({ ...recursion, logDensity: log(recursion.mean) }));
  }

  async fit(sample: Sample, blocks: readonly (readonly Refit[])[], recorder: Recorder): Promise<void> {
    const dataset = this.datasetOf(sample);
    const open = (refit: Refit): MemRefit => ({
      number: refit.number,
      newDays: refit.newDays,
      refit,
      window: describeMemWindow(dataset, refit.start, refit.length, this.regressors),
      results: [],
    });
    await this.engine.run(
      dataset,
      blocks.map((refits) => refits.map(open)),
      (index, refits, found, onDevice) => {
        if (index < this.design.models.length)
          refits.forEach(({ refit }, at) => onDevice[at] && recorder.markOnDevice(refit, index));
        refits.forEach(({ results }, at) => results.push(found[at]));
        if (index < this.candidates.length - 1) return;
        for (const refit of refits) this.record(sample, dataset, refit, recorder);
        recorder.advance(refits.length);
      },
    );
  }

  private solve(
    sample: Sample,
    { values, columns }: Dataset,
    { refit, window }: MemRefit,
    result: SearchResult,
    index: number,
  ): Solution | string {
    const subset = this.subsets[index];
    const fault = window.faultOf(subset.map((place) => place + 1));
    if (fault) return `${fault} in this window`;
    if (result.status === 'failed') return result.reason;
    const { position, loglik } = result.maximum;
    const widened = zeros(SHARED_COUNT + this.regressors.length);
    for (let at = 0; at < position.length; at++)
      widened[at < SHARED_COUNT ? at : SHARED_COUNT + subset[at - SHARED_COUNT]] = position[at];
    // The filter reads each day's row before it moves on, so the last day ahead is given a row that it never uses.
    const rows = values.subarray(window.start * columns);
    const days = window.length + refit.origins;
    if (this.path.length < days) this.path = new Float64Array(2 * days);
    const { path } = this;
    this.filter(widened, window.statistics, rows, days, { into: [path] });
    const fit = completeFit(window, loglik, path, sample.returns);
    if (typeof fit === 'string') return fit;
    const parameters = toReported(this.candidates[index].model, position, factorsToDataUnits(window));
    const forecasts: number[] = [];
    for (let day = window.length; day < days; day++) forecasts.push(path[day]);
    return { shape: fit.shape, loglik: fit.loglik, kappa: fit.kappa, status: result.status, parameters, forecasts };
  }

  private focusOf(
    { values, columns }: Dataset,
    window: MemWindow,
    narrow: Solution | string,
    wide: Solution | string,
  ): Focus | undefined {
    if (typeof narrow === 'string' || typeof wide === 'string') return undefined;
    const inPercent = window.multipliers.flatMap((multiplier, column) => [
      window.statistics[2 * column] / multiplier,
      1,
    ]);
    const point = [...narrow.parameters, ...this.regressors.map(() => 0)];
    const { totals } = this.information(point, inPercent, values.subarray(window.start * columns), window.length);
    const departure = wide.parameters.slice(SHARED_COUNT).map((gamma) => Math.sqrt(window.length) * gamma);
    return prepareFocus(
      totals.map((total) => (narrow.shape * total) / window.length),
      narrow.parameters,
      departure,
      this.subsets,
    );
  }

  private record(sample: Sample, dataset: Dataset, open: MemRefit, recorder: Recorder): void {
    const { refit, window } = open;
    const solutions = open.results.splice(0).map((result, index) => this.solve(sample, dataset, open, result, index));
    const focus = this.focusOf(dataset, window, solutions[this.narrow], solutions[this.wide]);
    for (let day = 0; day < refit.origins; day++) {
      const row = (refit.origin + day) * dataset.columns;
      const criteriaOf = focus?.(
        this.regressors.map(
          (_, at) => dataset.values[row + at + 1] - window.statistics[2 * at + 2] / window.multipliers[at + 1],
        ),
      );
      for (let index = 0; index < this.design.models.length; index++) {
        const solution = solutions[index];
        if (typeof solution === 'string') {
          if (day === 0) recorder.fail(refit, index, solution);
          continue;
        }
        const { status, loglik, parameters, shape, kappa, forecasts } = solution;
        const mu = forecasts[day] * scaleOf(window);
        const values = parameters.concat(
          shape,
          kappa,
          mu > 0 ? mu : NaN,
          criteriaOf?.(index) ?? FOCUSED_CRITERIA.map(() => NaN),
        );
        recorder.record(refit, index, day, {
          status,
          loglik,
          mean: 0,
          variance: (kappa * mu) ** 2,
          values,
          fault: mu > 0 ? undefined : NOT_POSITIVE,
        });
      }
    }
  }
}
