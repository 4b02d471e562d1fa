// The CPU back end by itself: evaluates and forecasts on the SIMD kernels, one fit in each lane.
import type { Model } from '../../kernels/model.js';
import { DOUBLE } from '../../kernels/simd/format.js';
import { AFRESH, ForecastField, Pass, RESUME, Slot } from '../../kernels/simd/frame.js';
import { rowBytes, slotAddress, tapeAddress } from '../../kernels/simd/layout.js';
import type { Point } from './backend.js';
import { SimdDriver } from './driver.js';
import { DriverInstance } from './instance.js';
import type { Kernels } from './kernel.js';
import type { Meter } from './meter.js';

/** A fit whose filter runs on past its window, to forecast from each of `origins` days in a row. */
export interface Projection extends Point {
  readonly origins: number;
  /** The values of the model's expectations, for a horizon past tomorrow. */
  readonly expectations?: readonly number[];
  loglik: number;
}

/**
 * Receives the mean and variance of each day ahead, for the window's scaled data, and the first day's details.
 * The arrays are reused.
 */
export type ForecastReceiver<Fit> = (
  fit: Fit,
  origin: number,
  means: Float64Array,
  variances: Float64Array,
  details: Float64Array,
) => void;

export class SimdBackend extends SimdDriver {
  constructor(kernels?: Kernels, meter?: Meter) {
    super(new DriverInstance('driver', meter), kernels);
  }

  /** Fills in each fit's log-likelihood, and forecasts `horizon` days from each of its origins. */
  forecast<Fit extends Projection>(
    model: Model,
    fits: readonly Fit[],
    horizon: number,
    receive: ForecastReceiver<Fit>,
  ): void {
    if (fits.length === 0) return;
    const { exports } = this.instance;
    const { address, layout, width, placesAddress } = this.kernelOf(model);
    const lanes = layout.vectorBytes / DOUBLE.laneBytes;
    const [means, variances] = [new Float64Array(horizon), new Float64Array(horizon)];
    const details = new Float64Array(layout.forecastCount - ForecastField.details);
    const dayCells = rowBytes(layout) / Float64Array.BYTES_PER_ELEMENT;
    for (let first = 0; first < fits.length; first += width * lanes) {
      const group = fits.slice(first, first + width * lanes);
      const mostOrigins = Math.max(...group.map((fit) => fit.origins));
      this.stage(placesAddress, group, mostOrigins - 1);
      exports.fillLanes(address, mostOrigins + horizon);
      const { doubles } = this.instance;
      const bases = group.length > lanes ? [0, 1].map(exports.baseOf) : [exports.baseOf(0)];
      const cellOf = (lane: number, offset: number): number =>
        ((bases[Math.floor(lane / lanes)] + offset) >>> 3) + (lane % lanes);
      const slotOf = (lane: number, slot: number): number => cellOf(lane, slotAddress(layout, slot));
      group.forEach(({ window, expectations }, lane) => {
        doubles[slotOf(lane, Slot.days)] = window.length;
        expectations?.forEach((value, at) => (doubles[slotOf(lane, layout.expectations + at)] = value));
      });
      for (let day = 0; ;) {
        let stop = Infinity;
        for (let lane = 0; lane < group.length; lane++) {
          const { window, origins } = group[lane];
          if (day + 1 < window.length + origins) stop = Math.min(stop, Math.max(day + 1, window.length));
          doubles[slotOf(lane, Slot.resume)] = day === 0 ? AFRESH : RESUME;
        }
        if (stop === Infinity) break;
        exports.runPass(address, Pass.forward, day, stop);
        exports.runPass(address, Pass.project, stop, stop + horizon);
        day = stop;
        for (let lane = 0; lane < group.length; lane++) {
          const fit = group[lane];
          const origin = day - fit.window.length;
          if (origin < 0 || origin >= fit.origins) continue;
          if (origin === 0) fit.loglik = doubles[slotOf(lane, Slot.loglik)];
          const start = cellOf(lane, tapeAddress(layout, layout.projection, day));
          for (let step = 0, at = start; step < horizon; step++, at += dayCells) {
            means[step] = doubles[at + ForecastField.mean * lanes];
            variances[step] = doubles[at + ForecastField.variance * lanes];
          }
          for (let index = 0; index < details.length; index++)
            details[index] = doubles[start + (ForecastField.details + index) * lanes];
          receive(fit, origin, means, variances, details);
        }
      }
    }
  }
}
