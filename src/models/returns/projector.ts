// Runs the filters of models of the returns again, from their stored parameters.
import { parameterNames, type Model } from '../../../kernels/model.js';
import { compileFilter, type Filter } from '../../../kernels/script/functions.js';
import type { Dataset, Window } from '../../backends/backend.js';
import type { Kernels } from '../../backends/kernel.js';
import { SimdBackend } from '../../backends/simd.js';
import { describeWindow, fromReported, peaksOf, scaleOf } from '../../fit/scaling.js';
import { isFiniteForecast, isSoundProjection } from '../../fit/soundness.js';
import type { Design, Refit, Sample } from '../design.js';
import type { AverageReceiver, FilteredFit, Multistep, Projector, StoredFit } from '../projection.js';
import { columnsOf, returnsDataset, returnsModel } from './models.js';

interface ScaledWindow {
  readonly window: Window;
  readonly peaks: readonly number[];
}

/** Passes on the sound averages of one origin's path, which is in the units of its scaled window. */
function averagePath(
  horizons: Int32Array,
  origin: number,
  means: Float64Array,
  variances: Float64Array,
  scale: number,
  peak: number,
  receive: AverageReceiver,
): void {
  let step = 0;
  let meanTotal = 0;
  let varianceTotal = 0;
  for (let at = 0; at < horizons.length; at++) {
    const horizon = horizons[at];
    for (; step < horizon; step++) {
      meanTotal += means[step];
      varianceTotal += variances[step];
    }
    const mean = (scale * meanTotal) / horizon;
    const variance = (scale * scale * varianceTotal) / horizon;
    if (isFiniteForecast(mean, variance) && isSoundProjection(mean, varianceTotal / horizon, variances[0], peak))
      receive(at, origin, mean, variance);
  }
}

export class ReturnsProjector implements Projector {
  private readonly dataset: Dataset;
  private readonly columns: readonly string[];
  private readonly cpu: SimdBackend;
  private readonly models = new Map<string, Model>();
  private readonly filters = new Map<string, Filter>();
  /** All the models of a refit share its window. */
  private readonly windows = new WeakMap<Refit, ScaledWindow>();

  constructor(
    sample: Sample,
    private readonly design: Design,
    kernels: Kernels,
  ) {
    this.columns = columnsOf(design.models);
    this.dataset = returnsDataset(sample, design.models);
    this.cpu = new SimdBackend(kernels);
    this.cpu.load(this.dataset);
  }

  forecast(
    id: string,
    fits: readonly StoredFit[],
    horizons: Int32Array,
    multistep: Multistep,
    receive: AverageReceiver,
  ): void {
    const model = this.modelOf(id);
    const [names, longest] = [parameterNames(model), horizons[horizons.length - 1]];
    const points = fits.map(({ refit, parameter }) => {
      const { window, peaks } = this.windowOf(refit);
      const parameters = fromReported(model, names.map(parameter), window.multipliers);
      const expectations = model.expect(parameters);
      const correct = multistep === 'expected' ? model.correction?.(parameters, expectations, longest) : undefined;
      return {
        window,
        parameters,
        expectations,
        correct,
        peaks,
        first: refit.origin,
        origins: refit.origins,
        loglik: NaN,
      };
    });
    this.cpu.forecast(model, points, longest, ({ window, correct, peaks, first }, day, means, variances) => {
      correct?.(variances);
      averagePath(horizons, first + day, means, variances, scaleOf(window), peaks[day], receive);
    });
  }

  filter(id: string, { refit, parameter }: StoredFit): FilteredFit {
    const [model, { window }] = [this.modelOf(id), this.windowOf(refit)];
    const { recursion } = model;
    const run =
      this.filters.get(id) ??
      compileFilter(recursion, [recursion.residual, ...recursion.tracks.flatMap(({ lags }) => lags)], []);
    this.filters.set(id, run);
    const parameters = fromReported(model, parameterNames(model).map(parameter), window.multipliers);
    const { values, columns } = this.dataset;
    // The state after the last origin is that of the day after it, whose own row is not used.
    const days = window.length + refit.origins;
    const [residuals, ...states] = run(
      parameters,
      window.statistics,
      values.subarray(window.start * columns),
      days,
    ).paths;
    return {
      residuals: residuals.subarray(0, -1),
      scale: scaleOf(window),
      parameters,
      stateAt: (origin) => states.map((path) => path[origin + 1 - window.start]),
    };
  }

  private modelOf(id: string): Model {
    const model = this.models.get(id) ?? returnsModel(id, this.columns, this.design);
    this.models.set(id, model);
    return model;
  }

  private windowOf(refit: Refit): ScaledWindow {
    let scaled = this.windows.get(refit);
    if (scaled) return scaled;
    const window = describeWindow(this.dataset, refit.start, refit.length, this.design.startUp);
    if (typeof window === 'string') throw new Error(`a fit was stored, but now ${window}`);
    this.windows.set(refit, (scaled = { window, peaks: peaksOf(this.dataset, window, refit.origins) }));
    return scaled;
  }
}
