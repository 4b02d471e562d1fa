// How a VaR has held, in a form that later origins can be added to. Most days are ordinary, so only the others are listed.
import { gather } from '../../evaluate/losses.js';
import { hasEnoughForecasts, originsWithOutcome } from '../../evaluate/sample.js';
import type { Totals } from '../../store/checkpoint.js';
import type { TestedDays, Transforms } from '../risk-record.js';
import { USUAL_TERMS } from '../risk-terms.js';

export interface ViolationTotals extends Totals {
  /** The origins whose transform is under the limit, each with that transform. */
  readonly low: readonly (readonly [origin: number, transform: number])[];
  /** Those at which a stand-in was tested, and those at which nothing was. */
  readonly standIns: readonly number[];
  readonly untested: readonly number[];
  /** The days on which it should have had a forecast, and how many of them it had none. */
  readonly days: number;
  readonly gaps: number;
  /** The last origin at which it had one, or −1. */
  readonly latest: number;
}

export const NO_VIOLATIONS: ViolationTotals = {
  through: 0,
  low: [],
  standIns: [],
  untested: [],
  days: 0,
  gaps: 0,
  latest: -1,
};

/** The totals serve any level up to this. */
export const limitFor = (levels: readonly number[]): number => Math.max(...levels, ...USUAL_TERMS.levels);

/** @param first the origin at which the arrays begin @param stop the first origin that is left out */
export function addTransforms(
  before: ViolationTotals,
  { own, filled, expected }: Transforms,
  first: number,
  stop: number,
  limit: number,
): ViolationTotals {
  const [low, standIns, untested] = [[...before.low], [...before.standIns], [...before.untested]];
  let { days, gaps, latest } = before;
  for (let origin = before.through; origin < stop; origin++) {
    const transform = filled[origin - first];
    if (Number.isNaN(transform)) untested.push(origin);
    else if (Number.isNaN(own[origin - first])) standIns.push(origin);
    else latest = origin;
    if (transform < limit) low.push([origin, transform]);
  }
  for (const at of expected) {
    if (first + at < before.through || first + at >= stop) continue;
    days++;
    gaps += Number(Number.isNaN(own[at]));
  }
  return { through: stop, low, standIns, untested, days, gaps, latest };
}

/** Transforms over the limit come back as 1, which is all that a test of coverage needs of them. */
export function testedDaysOf({ through, low, standIns, untested, days, gaps }: ViolationTotals): TestedDays {
  const [transforms, hasEnough] = [new Float64Array(through).fill(1), hasEnoughForecasts(gaps, days)];
  for (const [origin, transform] of low) transforms[origin] = transform;
  for (const origin of hasEnough ? untested : [...untested, ...standIns]) transforms[origin] = NaN;
  const origins = originsWithOutcome(transforms);
  return { origins, transforms: gather(transforms, origins), missing: gaps, hasEnough };
}
