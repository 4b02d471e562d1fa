// Tests a run's new days against the VaR that was published before them.
import type { Day } from '../data/series.js';
import type { Publication } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { readHistory, type History } from './history.js';
import { defaultRanking, leaderOf, usualRisk } from './leader.js';
import type { Risk } from './risk.js';
import { leaderAt, type LossRanking } from './loss-ranking.js';
import type { Coverage } from './transforms.js';

export interface Violation {
  readonly day: Day;
  readonly level: number;
  readonly var: number;
  readonly return: number;
}

/** A day whose return has been set against a VaR. */
export interface CheckedDay {
  readonly day: Day;
  /** Whose VaR it was. Null if no model had one. */
  readonly model: string | null;
  /** Whether that VaR was printed beforehand. If no update ran on the day before, it is the last leader's for this day. */
  readonly published: boolean;
}

export interface Review {
  readonly origin: Day;
  /** The leader, which may be a strategy, and its forecast. Null if no model has one. */
  readonly model: string | null;
  readonly volatility: number | null;
  readonly risk: readonly Risk[];
  /** How the leader's VaR has held over the run. */
  readonly backtest: readonly Coverage[];
  /** Every day that no update has checked yet, and any revised day that had one. */
  readonly checked: readonly CheckedDay[];
  /** On those days. */
  readonly violations: readonly Violation[];
}

/** For a day with no publication: the VaR of the model or strategy that was last published, if it has one. */
function unpublishedFrom(
  store: RunStore,
  history: History,
  lastLeader: string | null | undefined,
): (origin: number) => Pick<Publication, 'model' | 'risk'> {
  let lossRanking: LossRanking | undefined;
  return (origin) => {
    // The first such origin is where the ranking stops, so that no day helps to choose the VaR that tests it.
    lossRanking ??= defaultRanking(store, history, origin);
    const named = [...lossRanking.ranked, ...lossRanking.unranked].find(
      ({ forecaster }) => forecaster.id === lastLeader,
    );
    const forecaster =
      named && named.forecaster.variances[origin] > 0 ? named.forecaster : leaderAt(lossRanking, origin);
    const risk = forecaster ? usualRisk(history, forecaster, origin) : [];
    return { model: forecaster?.id ?? null, risk };
  };
}

function checkDays(
  store: RunStore,
  history: History,
  published: readonly Publication[],
  revisedFrom: Day | null,
): Pick<Review, 'checked' | 'violations'> {
  const { checkedTo } = published[published.length - 1];
  const lastLeader = published.findLast(({ origin }) => origin <= checkedTo)?.model;
  const unpublished = unpublishedFrom(store, history, lastLeader);
  const [checked, violations] = [[] as CheckedDay[], [] as Violation[]];
  for (let origin = 0; origin < history.nextReturns.length - 1; origin++) {
    const [before, day, outcome] = [
      history.originAt(origin),
      history.originAt(origin + 1),
      history.nextReturns[origin],
    ];
    // Not only the days just added, so that an update that was cut short loses no alert.
    const isNew = day > checkedTo;
    if (!isNew && (revisedFrom === null || day < revisedFrom)) continue;
    // A revision may have dropped the day on which it was printed.
    const printed = published.findLast((entry) => entry.model !== null && entry.origin >= before && entry.origin < day);
    if (!printed && !isNew) continue;
    const { model, risk } = printed ?? unpublished(origin);
    checked.push({ day, model, published: printed !== undefined });
    for (const { level, var: quantile } of risk)
      if (quantile !== null && outcome < quantile) violations.push({ day, level, var: quantile, return: outcome });
  }
  return { checked, violations };
}

export function review(store: RunStore, index: number, revisedFrom: Day | null): Review {
  const history = readHistory(store, index);
  const leader = leaderOf(history, defaultRanking(store, history));
  return {
    origin: history.originAt(history.nextReturns.length - 1),
    model: leader?.model ?? null,
    volatility: leader?.volatility ?? null,
    risk: leader?.risk ?? [],
    backtest: leader?.backtest ?? [],
    ...checkDays(store, history, store.readPublished(index), revisedFrom),
  };
}
