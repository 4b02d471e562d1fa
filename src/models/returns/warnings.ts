// The warnings of a sound fit to the returns.
import type { Model } from '../../../kernels/model.js';
import type { Dataset, Window } from '../../backends/backend.js';
import { peaksOf } from '../../fit/scaling.js';
import type { Solved } from '../../fit/status.js';
import { describeRival, describeUnidentified } from '../../fit/warnings.js';
import { findDayFault } from './forecast-faults.js';

export function warningsOf(model: Model, dataset: Dataset, window: Window, result: Solved): string[] {
  const isSound = ([mean, variance]: readonly number[]): boolean =>
    findDayFault(dataset, window, 0, mean, variance, peaksOf(dataset, window, 1)[0]) === undefined;
  return [
    describeUnidentified(model, result.maximum.position),
    describeRival(
      result,
      ({ oneStepForecast }) => oneStepForecast[1],
      ({ oneStepForecast }) => isSound(oneStepForecast),
    ),
  ].filter((warning) => warning !== undefined);
}
