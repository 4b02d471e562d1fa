// How the search learns that a maximum is degenerate. A check runs the model's filter outside the kernels, so the
// optimizer asks for one only where there is a cheap sign of trouble.
import type { Constraint } from '../../kernels/constraints.js';
import type { Dataset, Point, Window } from '../backends/backend.js';

export interface Signs {
  /** Whether every maximum on the window is to be checked. */
  readonly isSuspect: boolean;
  /** The best one is checked unless its variance forecast is between these, in units of the window's variance. */
  readonly leastForecast: number;
  readonly mostForecast: number;
}

/** Models are known by their place among the candidates. */
export interface Screen {
  /** A maximum that is not inside these constraints is checked. */
  usualSet(model: number): readonly Constraint[];
  signsOf(dataset: Dataset, window: Window): Signs;
  /** Why a point is no estimate, if there is a reason. */
  findFault(model: number, dataset: Dataset, point: Point): string | undefined;
}
