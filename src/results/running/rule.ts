// The record of the rule of `risk`, as totals that later origins can be added to.
import { tickLoss } from '../../evaluate/risk-losses.js';
import { originsWithOutcome } from '../../evaluate/sample.js';
import type { Standing } from '../../select/rule.js';
import type { Totals } from '../../store/checkpoint.js';
import type { History } from '../history.js';
import { lowestLevelOf } from '../levels.js';
import type { RiskTerms } from '../risk-terms.js';
import { recordRule, type RuleRecord } from '../rule-record.js';
import type { TrackRecord } from './track-record.js';
import { addTransforms, limitFor, NO_VIOLATIONS, type ViolationTotals } from './violations.js';

export interface RuleTotals extends Totals {
  /** For one day, and for any longer horizon. */
  readonly horizons: readonly ViolationTotals[];
  /** The sum of the tick losses of the one-day VaR at the lowest level. */
  readonly loss: number;
}

const NO_CHOICES: RuleTotals = { through: 0, horizons: [], loss: 0 };

/** @param stop the first origin that is left out, counted from the series' first */
function addChoices(
  before: RuleTotals,
  { first }: History,
  { levels }: RiskTerms,
  { risk, horizons }: RuleRecord,
  stop: number,
): RuleTotals {
  const [level, [oneDay]] = [lowestLevelOf(levels), horizons];
  let { loss } = before;
  for (const at of originsWithOutcome(oneDay.transforms.subarray(0, stop - first), before.through - first))
    loss += tickLoss(oneDay.outcomes[at], risk[at][levels.indexOf(level)].var ?? NaN, level);
  const added = horizons.map(({ outcomes, transforms: own }, at) => {
    const transforms = { own, filled: own, expected: originsWithOutcome(outcomes) };
    return addTransforms(before.horizons.at(at) ?? NO_VIOLATIONS, transforms, first, stop, limitFor(levels));
  });
  return { through: stop, horizons: added, loss };
}

/** Takes the rule up where the checkpoint left it. The totals are up to the last origin. */
export function continueRule(track: TrackRecord): { history: History; record: RuleRecord; totals: RuleTotals } {
  const { terms } = track;
  // The levels decide which candidates there are.
  const key = ['rule', terms.levels.toSorted(), ...track.termsOfVar(terms.horizon)];
  const before = track.recall<RuleTotals & { readonly standings: readonly Standing[] }>(key, {
    ...NO_CHOICES,
    standings: [],
  });
  const history = track.historyFrom(before.through, 0);
  let { standings } = before;
  const record = recordRule(history, terms, {
    origin: before.through - history.first,
    standings,
    onOrigin: (origin, now) => void (history.first + origin === track.settled && (standings = structuredClone(now))),
  });
  const settled = track.settle(
    key,
    before,
    (stop) => ({ ...addChoices(before, history, terms, record, stop), standings }),
    terms.horizon,
  );
  return { history, record, totals: addChoices(settled, history, terms, record, track.last) };
}
