// Runs the filters of models of the returns again, from their stored parameters.
import { parameterNames, type Model } from '../../../kernels/model.js';
import type { Dataset, Window } from '../../backends/backend.js';
import { SimdBackend } from '../../backends/simd.js';
import { describeWindow, fromReported, peaksOf, scaleOf } from '../../fit/scaling.js';
import { normalDistribution, type Distribution } from '../../statistics/distributions.js';
import type { Design, Refit, Sample } from '../design.js';
import { Draws } from '../paths/draws.js';
import { simulateSeries } from '../paths/recursion.js';
import { residualsOf, startOf } from '../paths/start.js';
import {
  averageDays,
  type AverageReceiver,
  type FilteredFit,
  type Multistep,
  type Projector,
  type ProjectorTools,
  type StoredFit,
} from '../projection.js';
import { columnsOf, returnsDataset, returnsModel, returnsTraits } from './models.js';

/** For a model whose expected variance has no formula. The mean over so many paths is good to about 1%. */
const PATHS_FOR_VARIANCE = 2048;

export class ReturnsProjector implements Projector {
  private readonly dataset: Dataset;
  private readonly columns: readonly string[];
  private cpu: SimdBackend | undefined;
  private readonly draws = new Draws(0);
  private readonly models = new Map<string, Model>();
  /** All the models of a refit share its window. */
  private readonly windows = new WeakMap<Refit, Window>();
  private readonly peaks = new WeakMap<Refit, readonly number[]>();

  constructor(
    sample: Sample,
    private readonly design: Design,
    private readonly tools: ProjectorTools,
  ) {
    this.columns = columnsOf(design.models);
    this.dataset = returnsDataset(sample, design.models);
  }

  forecast(
    id: string,
    fits: readonly StoredFit[],
    horizons: Int32Array,
    multistep: Multistep,
    receive: AverageReceiver,
  ): void {
    const model = this.modelOf(id);
    if (!model.forecastsAhead) return fits.forEach((fit) => this.forecastOnPaths(id, fit, horizons, receive));
    const [names, longest] = [parameterNames(model), horizons[horizons.length - 1]];
    const points = fits.map(({ refit, parameter }) => {
      const window = this.windowOf(refit);
      const parameters = fromReported(model, names.map(parameter), window.multipliers);
      const expectations = model.expect(parameters);
      const correct = multistep === 'expected' ? model.correction?.(parameters, expectations, longest) : undefined;
      return {
        window,
        parameters,
        expectations,
        correct,
        peaks: this.peaksOf(refit),
        first: refit.origin,
        origins: refit.origins,
        loglik: NaN,
      };
    });
    if (!this.cpu) (this.cpu = new SimdBackend(this.tools.kernels())).load(this.dataset);
    this.cpu.forecast(model, points, longest, ({ window, correct, peaks, first }, day, means, variances) => {
      correct?.(variances);
      averageDays(horizons, first + day, { means, variances }, scaleOf(window), peaks[day], receive);
    });
  }

  filter(id: string, { refit, parameter }: StoredFit): Extract<FilteredFit, { startAt: unknown }> {
    const [model, window, { dataset }] = [this.modelOf(id), this.windowOf(refit), this];
    const point = { window, parameters: fromReported(model, parameterNames(model).map(parameter), window.multipliers) };
    let [residuals, own]: [Float64Array?, Distribution?] = [];
    return {
      residuals: (first, origin) =>
        (residuals ??= residualsOf(model, dataset, point, window.length + refit.origins - 1)).subarray(
          first - window.start,
          origin + 1 - window.start,
        ),
      startAt: (origin, resampling) => ({
        ...startOf(model, dataset, point, origin, !resampling),
        scale: scaleOf(window),
        errors:
          resampling?.errors ??
          (own ??= model.ownStep ? normalDistribution : returnsTraits(id, this.design).distribution(parameter, {})),
      }),
    };
  }

  private forecastOnPaths(id: string, fit: StoredFit, horizons: Int32Array, receive: AverageReceiver): void {
    const [filtered, { draws }, horizon] = [this.filter(id, fit), this, horizons[horizons.length - 1]];
    const simulation = { horizon, paths: PATHS_FOR_VARIANCE, draws, rows: this.tools.rows() };
    this.peaksOf(fit.refit).forEach((peak, day) => {
      const start = filtered.startAt(fit.refit.origin + day);
      const { daysAhead } = simulateSeries({ ...start, scale: 1 }, simulation, true);
      if (daysAhead) averageDays(horizons, fit.refit.origin + day, daysAhead, start.scale, peak, receive);
    });
  }

  private modelOf(id: string): Model {
    const model = this.models.get(id) ?? returnsModel(id, this.columns, this.design);
    this.models.set(id, model);
    return model;
  }

  private windowOf(refit: Refit): Window {
    const window =
      this.windows.get(refit) ?? describeWindow(this.dataset, refit.start, refit.length, this.design.startUp);
    if (typeof window === 'string') throw new Error(`a fit was stored, but now ${window}`);
    this.windows.set(refit, window);
    return window;
  }

  private peaksOf(refit: Refit): readonly number[] {
    const peaks = this.peaks.get(refit) ?? peaksOf(this.dataset, this.windowOf(refit), refit.origins);
    this.peaks.set(refit, peaks);
    return peaks;
  }
}
