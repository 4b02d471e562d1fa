// What a metered worker reports.
import type { Meter } from '../../../backends/meter.js';
import type { Task } from '../../fitter.js';

export interface MeterReading {
  /** In fitting tasks, by the clock on the wall. */
  readonly seconds: number;
  readonly cpu: Readonly<Meter>;
  /** The part of that in which it had nothing to do, which is its wait for a device. */
  readonly waitSeconds: number;
}

/** Absolute errors of single precision, one for each point. A gradient's is that of its worst derivative. */
export type PrecisionErrors = Readonly<Record<'loglik' | 'gradient', readonly number[]>>;

export interface Metering {
  /** Gives the work since the last reading, and sets the meters to zero. */
  readMeters(): Promise<MeterReading>;
  /** Fits the task, and evaluates its maxima again in both precisions. */
  measurePrecision(task: Task): Promise<PrecisionErrors>;
}
