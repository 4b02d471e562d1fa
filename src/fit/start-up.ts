// The two ways to start a filter of returns.
import type { Dataset } from '../backends/backend.js';

export const START_UPS = ['window', 'backcast'] as const;

/** From the whole window's mean squared residual, or from a weighted mean of its first ones. */
export type StartUp = (typeof START_UPS)[number];

/** Both as in Python's `arch`. */
const BACKCAST_DAYS = 75;
const BACKCAST_DECAY = 0.94;

/** As a share of the window's. A window may begin with equal returns, and EGARCH takes the logarithm. */
const LEAST_VARIANCE = 1e-8;

/** The start-up's statistics for a backcast. Like `arch`'s, it does not move with the fitted mean. */
export function backcastStartUp(
  { values, columns }: Dataset,
  start: number,
  length: number,
  deviation: number,
): number[] {
  const average = (quantity: (scaled: number) => number): number => {
    let [total, weights] = [0, 0];
    for (let day = 0, weight = 1; day < Math.min(length, BACKCAST_DAYS); day++, weight *= BACKCAST_DECAY) {
      total += weight * quantity(values[(start + day) * columns] / deviation);
      weights += weight;
    }
    return total / weights;
  };
  const mean = average((scaled) => scaled);
  const variance = average((scaled) => (scaled - mean) ** 2);
  return [Math.max(LEAST_VARIANCE, variance), mean, 0];
}
