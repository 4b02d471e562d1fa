// Parameters on a window, with room for what the driver finds there.
import { Vector, zeros } from './vectors';
import { Window } from './window';

export class Point {
  readonly parameters: Vector;
  readonly gradient: Vector;
  loglik: f64 = NaN;
  /** Tomorrow's mean and variance, and any details. */
  readonly oneStepForecast: Vector;

  constructor(
    public window: Window,
    size: i32,
    forecastCount: i32,
  ) {
    this.parameters = zeros(size);
    this.gradient = zeros(size);
    this.oneStepForecast = zeros(forecastCount);
  }
}
