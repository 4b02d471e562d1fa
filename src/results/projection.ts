// Forecasts past tomorrow. They are not stored: each fit's filter is run again from its stored parameters.
import { parameterNames } from '../../kernels/model.js';
import { SimdBackend } from '../backends/simd.js';
import { describeWindow, fromReported, peaksOf, scaleOf } from '../fit/scaling.js';
import { isFiniteForecast, isSoundProjection } from '../fit/soundness.js';
import type { Forecasts } from '../select/model-set.js';
import { traitsOf } from '../models/catalog.js';
import { loadKernels } from '../models/kernels.js';
import { columnsOf, returnsDataset, returnsModel } from '../models/returns/models.js';
import { planBlock } from '../store/plan.js';
import type { RunStore } from '../store/store.js';

export const MULTISTEPS = ['expected', 'plain'] as const;

/** The expected variance, or the recursion run on with each unseen term at its expectation. */
export type Multistep = (typeof MULTISTEPS)[number];

/** Horizons are taken in groups whose forecasts fit in this much memory. */
const GROUP_BYTES = 200e6;

/** One model's forecasts at some horizons: a row of origins for each. */
interface HorizonRows {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** Enters the sound averages of one origin's path, which is in the units of its scaled window. */
function enterPath(
  sheet: HorizonRows,
  horizons: Int32Array,
  origin: number,
  means: Float64Array,
  variances: Float64Array,
  scale: number,
  peak: number,
): void {
  const origins = sheet.means.length / horizons.length;
  let step = 0;
  let meanTotal = 0;
  let varianceTotal = 0;
  for (let row = 0; row < horizons.length; row++) {
    const horizon = horizons[row];
    for (; step < horizon; step++) {
      meanTotal += means[step];
      varianceTotal += variances[step];
    }
    const mean = (scale * meanTotal) / horizon;
    const variance = (scale * scale * varianceTotal) / horizon;
    if (!isFiniteForecast(mean, variance)) continue;
    if (!isSoundProjection(mean, varianceTotal / horizon, variances[0], peak)) continue;
    sheet.means[row * origins + origin] = mean;
    sheet.variances[row * origins + origin] = variance;
  }
}

/** @param horizons in increasing order */
export function* project(
  store: RunStore,
  index: number,
  tomorrow: Forecasts,
  horizons: readonly number[],
  multistep: Multistep,
): Generator<Forecasts> {
  if (horizons.length === 0) return;
  const { settings } = store;
  const series = store.readSeries(index);
  const ids = settings.models.filter((id) => traitsOf(id).longestHorizon > 1);
  const [columns, dataset] = [columnsOf(ids), returnsDataset(series, ids)];
  const models = ids.map((id) => {
    const model = returnsModel(id, columns);
    return { model, at: settings.models.indexOf(id), names: parameterNames(model) };
  });
  const count = settings.models.length;
  const cpu = new SimdBackend(loadKernels({ ...settings, models: ids }, 'forecasting'));
  cpu.load(dataset);

  const fillBlock = (number: number, group: Int32Array, sheets: readonly HorizonRows[]): void => {
    const longest = group[group.length - 1];
    const block = store.readBlock(index, number, store.parameterNames);
    const refits = planBlock(settings, series.returns.length, number).flatMap((refit) => {
      const window = describeWindow(dataset, refit.start, refit.length, settings.startUp);
      return typeof window === 'string' ? [] : [{ ...refit, window, peaks: peaksOf(dataset, window, refit.origins) }];
    });
    models.forEach(({ model, at, names }) => {
      const fits = refits.flatMap(({ origin, origins, window, peaks }) => {
        const row = (origin - block.firstOrigin) * count + at;
        if (block.status[row] === 'failed') return [];
        const reported = names.map((name) => block.parameters.get(name)?.[row] ?? NaN);
        const parameters = fromReported(model, reported, window.multipliers);
        const expectations = model.expect(parameters);
        const correct = multistep === 'expected' ? model.correction?.(parameters, expectations, longest) : undefined;
        const first = origin - settings.window + 1;
        return [{ window, parameters, expectations, correct, origins, peaks, first, loglik: NaN }];
      });
      cpu.forecast(model, fits, longest, ({ window, correct, peaks, first }, day, means, variances) => {
        if (!(tomorrow.variances[at][first + day] > 0)) return;
        correct?.(variances);
        enterPath(sheets[at], group, first + day, means, variances, scaleOf(window), peaks[day]);
      });
    });
  };

  const origins = tomorrow.variances[0].length;
  const size = Math.max(1, Math.floor(GROUP_BYTES / (2 * Float64Array.BYTES_PER_ELEMENT * origins * count)));
  for (let first = 0; first < horizons.length; first += size) {
    const group = Int32Array.from(horizons.slice(first, first + size));
    const gaps = (): Float64Array => new Float64Array(group.length * origins).fill(NaN);
    const sheets = settings.models.map((): HorizonRows => ({ means: gaps(), variances: gaps() }));
    for (let number = 0; number < store.blockCount(index); number++) fillBlock(number, group, sheets);
    for (const [row, horizon] of group.entries()) {
      const rowsOf = (name: keyof HorizonRows): Float64Array[] =>
        sheets.map((sheet) => sheet[name].subarray(row * origins, (row + 1) * origins));
      yield { horizon, means: rowsOf('means'), variances: rowsOf('variances') };
    }
  }
}
