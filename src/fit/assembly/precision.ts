// How finely each kind of arithmetic can tell log-likelihoods apart, and how long a local search keeps trying in it.
import { Fields } from '../../backends/assembly/message';
import { PrecisionField, TOLERANCE } from './shared';

export class Precision {
  tolerance: f64 = 0;
  /** Rounding error in the log-likelihood, for each day of the window. */
  dailyNoise: f64 = 0;
  evaluations: i32 = 0;
}

/** The host sets it. */
export const DOUBLE = new Precision();

/**
 * A day's term is near one, and a number near one is rounded to about 1e-7. A local search that has not ended within
 * these evaluations may be stuck on that noise, and goes on in double precision.
 */
export const SINGLE: Precision = { tolerance: TOLERANCE, dailyNoise: 1e-7, evaluations: 150 };

/**
 * A shader's exp and log are the device's own, which WebGPU allows to be out by several roundings. Each step of the
 * search sets the evaluations.
 */
export const DEVICE: Precision = { tolerance: TOLERANCE, dailyNoise: 2e-7, evaluations: 0 };

/** The message has the fields of double precision. */
export function setPrecision(): void {
  const fields = Fields.ofMessage();
  DOUBLE.tolerance = fields.number(PrecisionField.tolerance);
  DOUBLE.dailyNoise = fields.number(PrecisionField.dailyNoise);
  DOUBLE.evaluations = fields.integer(PrecisionField.evaluations);
}
