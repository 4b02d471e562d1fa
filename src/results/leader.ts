// The leader of a series: the first in the default ranking, of models and strategies alike, that has a forecast.
// It is what `sweep` and `update` publish, and what `rank`, `forecast` and `report` put first.
import { QLIKE } from '../evaluate/losses.js';
import { mixtureAt, type Forecaster } from '../select/forecasters.js';
import type { RunStore } from '../store/store.js';
import { planComparison } from './comparison.js';
import type { History } from './history.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { leaderAt, rankByLoss, type LossRanking } from './loss-ranking.js';
import { coverageOf, testedDaysIn, type Coverage } from './transforms.js';

export interface Leader {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** Null until a forecast can be scored. */
  readonly qlike: number | null;
  /** For the day after the last origin. */
  readonly volatility: number;
  readonly risk: readonly Risk[];
  /** How its VaR has held, at each of those levels. */
  readonly backtest: readonly Coverage[];
}

/** The default ranking. @param origin the last one that had been reached, for the ranking as it stood then */
export const defaultRanking = (store: RunStore, history: History, origin?: number): LossRanking =>
  rankByLoss(planComparison(store, {}).assemble(history, origin), QLIKE);

export const usualRisk = (history: History, forecaster: Forecaster, origin: number): Risk[] =>
  checkLevels().map((level) => riskOf(mixtureAt(history, forecaster, origin), level));

/** Null if every fit failed at the last origin. */
export function leaderOf(history: History, lossRanking: LossRanking): Leader | null {
  const last = history.nextReturns.length - 1;
  const forecaster = leaderAt(lossRanking, last);
  if (!forecaster) return null;
  const [risk, tested] = [usualRisk(history, forecaster, last), testedDaysIn(history)(forecaster)];
  return {
    model: forecaster.id,
    kind: forecaster.kind,
    qlike: lossRanking.ranked.find((entry) => entry.forecaster === forecaster)?.value ?? null,
    volatility: Math.sqrt(forecaster.variances[last]),
    risk,
    backtest: risk.map(({ level }) => coverageOf(tested, level)),
  };
}
