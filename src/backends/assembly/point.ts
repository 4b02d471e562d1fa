// Parameters on a window, with room for what the driver finds there.
import { message } from './message';
import { Vector, zeros } from './vectors';
import { Window } from './window';

/** For each of a model's parameters, its place among those of the kernel, which may be a larger model's. They rise. */
export type Places = StaticArray<i32>;

/** The message is so many places. */
export function addPlaces(count: i32): Places {
  const places = new StaticArray<i32>(count);
  for (let index = 0; index < count; index++) places[index] = i32(message()[index]);
  return places;
}

export class Point {
  readonly parameters: Vector;
  readonly gradient: Vector;
  loglik: f64 = NaN;
  /** Tomorrow's mean and variance, and any details. */
  readonly oneStepForecast: Vector;

  constructor(
    public window: Window,
    public places: Places,
    forecastCount: i32,
  ) {
    this.parameters = zeros(places.length);
    this.gradient = zeros(places.length);
    this.oneStepForecast = zeros(forecastCount);
  }
}
