// In the backtest of a run that `risk` made, the record of its rule, whose VaR is the one that such a run prints.
import { trafficLight, type TrafficLight } from '../evaluate/coverage.js';
import type { RunStore } from '../store/store.js';
import { assessRecent, termsOfRule } from './assessment.js';
import type { ComparisonOptions } from './comparison.js';
import type { Coverage } from './risk-record.js';
import type { RiskOptions } from './risk-terms.js';
import { continueRule } from './running/rule.js';
import { TrackRecord } from './running/track-record.js';
import { testedDaysOf } from './running/violations.js';

export interface RuleTested extends Coverage {
  /** Null over several days. */
  readonly trafficLight: TrafficLight | null;
}

/** Gives what tests one series, or nothing if the run has no rule, or the options ask for what the rule does not choose. */
export function planRuleBacktest(
  store: RunStore,
  options: RiskOptions & ComparisonOptions,
): ((index: number) => RuleTested[]) | undefined {
  const { models, strategies, tail, dist, levels = [], horizon = 1 } = options;
  const isOfModels = (models ?? strategies ?? tail ?? dist) !== undefined || levels.some((level) => level >= 0.5);
  if (!store.manifest.risk || isOfModels) return undefined;
  // The checkpoint has the one-day record under the run's own horizon. On other terms, that would only add a simulation.
  const isOwn = horizon === 1 && (options.levels ?? options.position ?? options.weights) === undefined;
  const terms = termsOfRule(store, { ...options, horizon: isOwn ? undefined : horizon });
  return (index) => {
    const track = new TrackRecord(store, index, terms);
    const [{ transforms }, { assessment }] = [
      testedDaysOf(continueRule(track).totals.horizons[0]),
      assessRecent(track),
    ];
    const hitsAt = (level: number): Float64Array => transforms.map((transform) => Number(transform < level));
    return assessment.backtest
      .filter((coverage) => coverage.horizon === horizon)
      .map((coverage) => ({
        ...coverage,
        trafficLight: horizon === 1 && coverage.days > 0 ? trafficLight(hitsAt(coverage.level), coverage.level) : null,
      }));
  };
}
