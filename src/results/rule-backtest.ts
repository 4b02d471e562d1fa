// In the backtest of a run that `risk` made, the record of its rule, whose VaR is the one that such a run prints.
import { trafficLight, type TrafficLight } from '../evaluate/coverage.js';
import type { RunStore } from '../store/store.js';
import { assess, termsOfRule } from './assessment.js';
import type { ComparisonOptions } from './comparison.js';
import type { History } from './history.js';
import type { Coverage } from './risk-record.js';
import type { RiskOptions } from './risk-terms.js';

export interface RuleTested extends Coverage {
  /** Null over several days. */
  readonly trafficLight: TrafficLight | null;
}

/** Gives what tests one series, or nothing if the run has no rule, or the options ask for what the rule does not choose. */
export function planRuleBacktest(
  store: RunStore,
  options: RiskOptions & ComparisonOptions,
): ((history: History) => RuleTested[]) | undefined {
  const { models, strategies, tail, dist, levels = [], horizon = 1 } = options;
  const isOfModels = (models ?? strategies ?? tail ?? dist) !== undefined || levels.some((level) => level >= 0.5);
  if (!store.manifest.risk || isOfModels) return undefined;
  const terms = termsOfRule(store, { ...options, horizon });
  return (history) => {
    const { assessment, record } = assess(history, terms);
    const transforms = record.horizons[0].transforms.filter((transform) => !Number.isNaN(transform));
    const hitsAt = (level: number): Float64Array => transforms.map((transform) => Number(transform < level));
    return assessment.backtest
      .filter((coverage) => coverage.horizon === horizon)
      .map((coverage) => ({
        ...coverage,
        trafficLight: horizon === 1 && coverage.days > 0 ? trafficLight(hitsAt(coverage.level), coverage.level) : null,
      }));
  };
}
