// The leader of a series: the first in the default ranking, of models and strategies alike, that has a forecast.
// It is what `sweep` and `update` publish, and what `rank`, `forecast` and `report` put first.
import { QLIKE } from '../evaluate/losses.js';
import { mixtureAt, type Contender } from '../select/forecasters.js';
import type { RunStore } from '../store/store.js';
import { planField } from './comparison.js';
import type { History } from './history.js';
import { checkLevels, riskOf, type Risk } from './risk.js';
import { leaderAt, standingsOf, type Standings } from './loss-ranking.js';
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
export const defaultStandings = (store: RunStore, history: History, origin?: number): Standings =>
  standingsOf(planField(store, {}).assemble(history, origin), QLIKE);

export const usualRisk = (history: History, contender: Contender, origin: number): Risk[] =>
  checkLevels().map((level) => riskOf(mixtureAt(history, contender, origin), level));

/** Null if every fit failed at the last origin. */
export function leaderOf(history: History, standings: Standings): Leader | null {
  const last = history.nextReturns.length - 1;
  const contender = leaderAt(standings, last);
  if (!contender) return null;
  const [risk, tested] = [usualRisk(history, contender, last), testedDaysIn(history)(contender)];
  return {
    model: contender.id,
    kind: contender.kind,
    qlike: standings.ranked.find((standing) => standing.contender === contender)?.value ?? null,
    volatility: Math.sqrt(contender.variances[last]),
    risk,
    backtest: risk.map(({ level }) => coverageOf(tested, level)),
  };
}
