// Forecasts past tomorrow. They are not stored: each kind projects them from its stored fits.
import type { DaysAhead } from '../models/paths/simulation.js';
import type { Multistep } from '../models/projection.js';
import type { Forecasts } from '../select/model-set.js';
import { originsPerBlock, type Settings } from '../store/plan.js';
import type { StoredFits } from './stored-fits.js';

/** Horizons are taken in groups whose forecasts fit in this much memory. */
const GROUP_BYTES = 200e6;

/** One model's forecasts at some horizons: a row of origins for each. */
interface HorizonRows {
  readonly means: Float64Array;
  readonly variances: Float64Array;
}

/** @param horizons in increasing order @param isWanted the other models are left with gaps */
export function* project(
  settings: Settings,
  fits: StoredFits,
  tomorrow: Forecasts,
  horizons: readonly number[],
  multistep: Multistep,
  isWanted: (model: number) => boolean,
): Generator<Forecasts> {
  const [origins, firstRow] = [tomorrow.variances[0].length, fits.rowsOf(0).row];

  const fillBlock = (number: number, group: Int32Array, rows: readonly HorizonRows[]): void =>
    settings.models.forEach((id, model) => {
      if (!isWanted(model)) return;
      const [{ means, variances }, oneDay] = [rows[model], tomorrow.variances[model]];
      fits
        .projectorOf(model)
        .forecast?.(id, fits.inBlock(number, model), group, multistep, (at, row, mean, variance) => {
          const origin = row - firstRow;
          if (!(oneDay[origin] > 0)) return;
          means[at * origins + origin] = mean;
          variances[at * origins + origin] = variance;
        });
    });

  const bytes = 2 * Float64Array.BYTES_PER_ELEMENT * origins * settings.models.length;
  const size = Math.max(1, Math.floor(GROUP_BYTES / bytes));
  for (let first = 0; first < horizons.length; first += size) {
    const group = Int32Array.from(horizons.slice(first, first + size));
    const gaps = (): Float64Array => new Float64Array(group.length * origins).fill(NaN);
    const rows = settings.models.map((): HorizonRows => ({ means: gaps(), variances: gaps() }));
    for (let number = 0; number * originsPerBlock(settings) < origins; number++) fillBlock(number, group, rows);
    for (const [at, horizon] of group.entries()) {
      const rowsOf = (name: keyof HorizonRows): Float64Array[] =>
        rows.map((own) => own[name].subarray(at * origins, (at + 1) * origins));
      yield { horizon, means: rowsOf('means'), variances: rowsOf('variances') };
    }
  }
}

/** A model's forecast of each day after one origin, or NaN from where it is not sound. Undefined if its kind projects none. */
export function projectDays(
  fits: StoredFits,
  id: string,
  model: number,
  origin: number,
  horizon: number,
  multistep: Multistep,
): DaysAhead | undefined {
  const [projector, fit] = [fits.projectorOf(model), fits.fitAt(model, origin)];
  if (!projector.forecast || !fit) return undefined;
  const totals = [0, 1].map(() => new Float64Array(horizon + 1).fill(NaN, 1));
  const horizons = new Int32Array(horizon).map((_, at) => at + 1);
  projector.forecast(id, [fit], horizons, multistep, (at, row, ...averages) => {
    if (row === fits.rowsOf(origin).row)
      averages.forEach((average, kind) => (totals[kind][at + 1] = (at + 1) * average));
  });
  const [means, variances] = totals.map((sums) => sums.subarray(1).map((total, day) => total - sums[day]));
  return { means, variances };
}
