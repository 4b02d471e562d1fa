// What the rule of src/select/rule.ts chose at each origin of a series, and what followed.
import type { Forecaster } from '../select/forecasters.js';
import { CoverageRule, type Standing } from '../select/rule.js';
import { mixtureCdf, mixtureQuantile } from '../statistics/mixture.js';
import type { History } from './history.js';
import { lowestLevelOf } from './levels.js';
import { Predictive } from './predictive.js';
import type { Risk } from './risk.js';
import { findTailFault, type RiskTerms, type Tail } from './risk-terms.js';

/** For one series, and for a portfolio. Until there is a record, the rule uses an asymmetric model with the tail that assumes least. */
const STARTING_MODELS = ['zero-gjr-p1q1-skewt', 'adcc-p1q1'];
const TAILS_IN_ORDER: readonly Tail[] = ['fhs', 'evt', 'model'];

export interface RuleCandidate extends Pick<Forecaster, 'allocation'> {
  readonly model: number;
  readonly tail: Tail;
  /** For one day, and for any longer horizon. */
  readonly predictives: readonly Predictive[];
}

export interface RuleRecord {
  readonly candidates: readonly RuleCandidate[];
  /** As it stands after the last day. */
  readonly rule: CoverageRule;
  /** At each origin: the place of the chosen candidate or −1, and its one-day risk at each level. */
  readonly choices: Int32Array;
  readonly risk: readonly (readonly Risk[])[];
  /** For each of the horizons: the position's returns, and the probability that the choice gave to a lower one. */
  readonly horizons: readonly {
    readonly horizon: number;
    readonly outcomes: Float64Array;
    readonly transforms: Float64Array;
  }[];
}

function candidatesOf(history: History, terms: RiskTerms): RuleCandidate[] {
  const { settings, traits, tomorrow } = history;
  const isFirst = (model: number): number => Number(STARTING_MODELS.includes(settings.models[model]));
  const byTail = TAILS_IN_ORDER.map((tail) => ({
    tail,
    predictives: [...new Set([1, terms.horizon])].map(
      (horizon) => new Predictive(history, { ...terms, tail, horizon }),
    ),
  }));
  return [...settings.models.keys()]
    .sort((one, other) => isFirst(other) - isFirst(one))
    .flatMap((model) => {
      const allocation: Forecaster['allocation'] = (origin) =>
        tomorrow.variances[model][origin] > 0 ? [{ model, weight: 1 }] : [];
      return byTail
        .filter(({ tail }) => tail !== traits[model].ownTail && !findTailFault(settings, model, tail, terms.levels))
        .map((own) => ({ ...own, model, allocation }));
    });
}

/** Where the rule is taken up, if not at the history's first origin. */
export interface RuleStart {
  readonly origin: number;
  readonly standings: readonly Standing[];
  /** Hears the standings before each choice. */
  readonly onOrigin?: (origin: number, standings: readonly Standing[]) => void;
}

/** No choice sees the day that it is for, or any later one. */
export function recordRule(
  history: History,
  terms: RiskTerms,
  start: RuleStart = { origin: 0, standings: [] },
): RuleRecord {
  const [candidates, level] = [candidatesOf(history, terms), lowestLevelOf(terms.levels)];
  const [rule, quantiles] = [
    new CoverageRule(candidates.length, level, start.standings),
    new Float64Array(candidates.length),
  ];
  const horizons = candidates[0].predictives.map(({ terms: { horizon }, outcomes }) => ({
    horizon,
    outcomes,
    transforms: outcomes.map(() => NaN),
  }));
  const risk: Risk[][] = [];
  const choices = Int32Array.from(horizons[0].outcomes, (outcome, origin) => {
    if (origin < start.origin) return -1;
    start.onOrigin?.(origin, rule.standings);
    candidates.forEach(({ model, predictives: [oneDay] }, at) => {
      const component = oneDay.componentOf(model, origin);
      quantiles[at] = component ? mixtureQuantile([component], level) : NaN;
    });
    const choice = rule.choose(quantiles);
    const chosen: RuleCandidate | undefined = candidates[choice];
    risk[origin] = chosen?.predictives[0].riskAt(chosen, origin) ?? [];
    chosen?.predictives.forEach((predictive, at) => {
      const { outcomes, transforms } = horizons[at];
      const mixture = Number.isNaN(outcomes[origin]) ? [] : predictive.mixtureOf(chosen, origin);
      if (mixture.length > 0) transforms[origin] = mixtureCdf(mixture, outcomes[origin]);
    });
    if (!Number.isNaN(outcome)) rule.observe(quantiles, outcome);
    return choice;
  });
  return { candidates, rule, choices, risk, horizons };
}
