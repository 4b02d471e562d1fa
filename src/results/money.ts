// From a position's log return to its loss in money.
import { InputError } from '../errors.js';
import type { UnitName } from '../models/realized.js';
import { formOfWeights } from '../models/weight-forms.js';
import type { WeightsOption } from '../models/view.js';
import { sum } from '../statistics/sums.js';
import type { CurvedLoss } from '../statistics/tail-means.js';

export function checkPosition(position: unknown, weights: WeightsOption | undefined): number {
  if (typeof position !== 'number' || !(Math.abs(position) > 0 && Math.abs(position) < 1e100))
    throw new InputError(`the position must be an amount other than zero, not ${String(position)}`);
  const form = formOfWeights(weights);
  if (form === 'amounts') throw new InputError('the weights are amounts of money already, so they take no position');
  if (form === 'percentages')
    throw new InputError('the weights sum to 100, so it is unclear what the position is of: divide them by 100');
  return position;
}

/**
 * A short position has no largest loss, and under fat tails no finite mean one. So a price is taken to rise at most
 * tenfold. For a long one the limit only ends an integral, where all but a twenty-thousandth has been lost.
 */
const [LARGEST_RISE, LARGEST_FALL] = [Math.log(10), 10];

/**
 * For one long position P and its log return x, the loss is `P·(1 − exp(x))`, and for a short one `|P|·(exp(−x) − 1)`.
 * A portfolio's is that of all its prices moving against it alike, to the second order: the same if it is all long or
 * all short, and in proportion to x if it is balanced.
 * @param held the weights, whose sum times the returns is x, already reversed for a short position
 */
export function lossInMoney(amount: number, held: ArrayLike<number>, units: UnitName): CurvedLoss {
  const unit = units === 'percent' ? 0.01 : 1;
  const [size, gross] = [Math.abs(amount) * unit, sum(Array.from(held, Math.abs))];
  const bend = (unit * sum(held)) / gross ** 2;
  return {
    valueAt: (x) => -size * (bend === 0 ? x : Math.expm1(bend * x) / bend),
    slopeAt: (x) => -size * Math.exp(bend * x),
    curvatureAt: (x) => -size * bend * Math.exp(bend * x),
    floor: (-(bend < 0 ? LARGEST_RISE : LARGEST_FALL) * gross) / unit,
  };
}
