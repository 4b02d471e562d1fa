// What is recorded of a VaR that is printed, and the return that it was for.
import { columnOf } from '../models/dataset.js';
import type { Design, Sample } from '../models/design.js';
import { sumAfter } from '../models/view.js';
import { sum } from '../statistics/sums.js';
import type { Publication } from '../store/published.js';
import type { History } from './history.js';
import { lossInMoney } from './money.js';
import type { Risk } from './risk.js';
import type { RiskTerms, Tail } from './risk-terms.js';
import { checkUnits } from './units.js';

export interface Printed {
  readonly model: string | null;
  readonly tail: Tail | null;
  readonly risk: readonly Risk[];
}

/** The fields that have their usual values are left out. */
export function publicationOf(
  history: History,
  terms: RiskTerms,
  origin: number,
  { model, tail, risk }: Printed,
): Publication {
  const { position } = terms;
  const units = risk.some(({ varAmount }) => typeof varAmount === 'number') && checkUnits(history.sample, terms);
  const weights = terms.weights === undefined ? undefined : history.view.holdingsAt?.(origin);
  return {
    origin: history.originAt(origin),
    model,
    ...(tail && tail !== 'model' && { tail }),
    ...(position !== undefined && { position }),
    ...(units && { units }),
    ...(weights && { weights: [...weights] }),
    risk: risk.map(({ level, horizon = 1, var: quantile, es, varAmount, esAmount }) => ({
      level,
      ...(horizon > 1 && { horizon }),
      var: quantile,
      es,
      ...(units && { varAmount, esAmount }),
    })),
    checkedTo: history.originAt(origin),
  };
}

/** Of the position that was published, over so many days after a row. NaN if the data ends before them. */
export function outcomeOf(
  { position = 1, weights }: Publication,
  sample: Sample,
  { assets = [] }: Design,
  row: number,
  horizon: number,
): number {
  const outcome = weights
    ? sum(weights.map((weight, at) => weight * sumAfter(columnOf(sample, assets[at]), row, horizon)))
    : sumAfter(sample.returns, row, horizon);
  return Math.sign(position) * outcome;
}

/** What that position lost on a return of its own, if its VaR was published in money. */
export function lossOf({ position = 1, weights = [1], units }: Publication, outcome: number): number | undefined {
  const held = weights.map((weight) => Math.sign(position) * weight);
  return units && lossInMoney(position, held, units).valueAt(outcome);
}
