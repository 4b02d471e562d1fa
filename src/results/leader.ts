// The leader of a series: the first in the default ranking, of models and strategies alike, that has a forecast.
// It is what `sweep` and `update` publish, and what `rank`, `forecast` and `report` put first.
import { QLIKE } from '../evaluate/losses.js';
import type { RunStore } from '../store/store.js';
import { alternativesAmong, withAlternative } from './alternatives.js';
import { planComparison } from './comparison.js';
import type { History } from './history.js';
import { leaderAt, rankByLoss, type LossRanking } from './loss-ranking.js';
import { Predictive } from './predictive.js';
import type { Risk } from './risk.js';
import { coverageOf, recordRisk, type Coverage } from './risk-record.js';
import { USUAL_TERMS } from './risk-terms.js';
import { describeScale } from './units.js';

export interface Leader {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** Null until a forecast can be scored. */
  readonly qlike: number | null;
  /** For the day after the last origin, and for a year of such days. */
  readonly volatility: number;
  readonly annualVolatility: number;
  /** At each level, for that day and then for any longer horizon. */
  readonly risk: readonly Risk[];
  /** How its one-day VaR has held, at each level. */
  readonly backtest: readonly Coverage[];
}

/** The default ranking. @param origin the last one that had been reached, for the ranking as it stood then */
export const defaultRanking = (store: RunStore, history: History, origin?: number): LossRanking =>
  rankByLoss(planComparison(store, {}).assemble(history, origin), QLIKE);

/** Null if every fit failed at the last origin. */
export function leaderOf(history: History, lossRanking: LossRanking, terms = USUAL_TERMS): Leader | null {
  const last = history.nextReturns.length - 1;
  const forecaster = leaderAt(lossRanking, last);
  if (!forecaster) return null;
  const predictives = [...new Set([1, terms.horizon])].map((horizon) => new Predictive(history, { ...terms, horizon }));
  const others = lossRanking.ranked.map((entry) => entry.forecaster).filter((other) => other !== forecaster);
  const records = recordRisk(predictives[0], [forecaster]);
  // Every sweep and update ends with this, so it tries only the best model.
  const alternativeAt = alternativesAmong(predictives[0], [forecaster, ...others], records, 1);
  const variance = forecaster.variances[last];
  return {
    model: forecaster.id,
    kind: forecaster.kind,
    qlike: lossRanking.ranked.find((entry) => entry.forecaster === forecaster)?.value ?? null,
    volatility: Math.sqrt(variance),
    annualVolatility: Math.sqrt(variance * describeScale(history, terms).daysPerYear),
    risk: predictives.flatMap((predictive) => predictive.riskAt(forecaster, last)),
    backtest: terms.levels.map((level) => withAlternative(coverageOf(records[0], level), alternativeAt)),
  };
}
