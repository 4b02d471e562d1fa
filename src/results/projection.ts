// Forecasts past tomorrow. They are not stored: each kind projects them from its stored fits.
import { byKind, traitsOf } from '../models/catalog.js';
import { loadKernels } from '../models/kernels.js';
import type { Multistep, StoredFit } from '../models/projection.js';
import type { Forecasts } from '../select/model-set.js';
import { planBlock } from '../store/plan.js';
import type { RunStore } from '../store/store.js';

/** Horizons are taken in groups whose forecasts fit in this much memory. */
const GROUP_BYTES = 200e6;

/** One model's forecasts at some horizons: a row of origins for each. */
interface HorizonRows {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** Gives each model's fits in one block of a series, without those that failed. */
export function readStoredFits(store: RunStore, index: number, number: number): (model: number) => StoredFit[] {
  const { settings, manifest } = store;
  const block = store.readBlock(index, number, store.parameterNames);
  const refits = planBlock(settings, manifest.series[index].rows, number);
  return (model) =>
    refits.flatMap((refit) => {
      const row = (refit.origin - block.firstOrigin) * settings.models.length + model;
      const parameter = (name: string): number => block.parameters.get(name)?.[row] ?? NaN;
      return block.status[row] === 'failed' ? [] : [{ refit, parameter }];
    });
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
  const projected = { ...settings, models: settings.models.filter((id) => traitsOf(id, settings).longestHorizon > 1) };
  const kernels = loadKernels(projected, 'wasm', 'forecasting');
  const models = byKind(projected).flatMap(({ kind, design }) => {
    const projector = kind.projector?.(store.readSeries(index), design, kernels);
    return projector ? design.models.map((id) => ({ id, projector, place: settings.models.indexOf(id) })) : [];
  });
  const origins = tomorrow.variances[0].length;

  const fillBlock = (number: number, group: Int32Array, rows: readonly HorizonRows[]): void => {
    const fitsOf = readStoredFits(store, index, number);
    for (const { id, projector, place } of models) {
      const [{ means, variances }, oneDay] = [rows[place], tomorrow.variances[place]];
      projector.forecast(id, fitsOf(place), group, multistep, (at, row, mean, variance) => {
        const origin = row - settings.window + 1;
        if (!(oneDay[origin] > 0)) return;
        means[at * origins + origin] = mean;
        variances[at * origins + origin] = variance;
      });
    }
  };

  const bytes = 2 * Float64Array.BYTES_PER_ELEMENT * origins * settings.models.length;
  const size = Math.max(1, Math.floor(GROUP_BYTES / bytes));
  for (let first = 0; first < horizons.length; first += size) {
    const group = Int32Array.from(horizons.slice(first, first + size));
    const gaps = (): Float64Array => new Float64Array(group.length * origins).fill(NaN);
    const rows = settings.models.map((): HorizonRows => ({ means: gaps(), variances: gaps() }));
    for (let number = 0; number < store.blockCount(index); number++) fillBlock(number, group, rows);
    for (const [at, horizon] of group.entries()) {
      const rowsOf = (name: keyof HorizonRows): Float64Array[] =>
        rows.map((own) => own[name].subarray(at * origins, (at + 1) * origins));
      yield { horizon, means: rowsOf('means'), variances: rowsOf('variances') };
    }
  }
}
