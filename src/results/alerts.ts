// Tests a run's new days against the VaR that was published before them.
import type { Day } from '../data/series.js';
import type { Publication } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { assess } from './assessment.js';
import { readHistory, type History } from './history.js';
import { defaultRanking, leaderOf } from './leader.js';
import { leaderAt, type LossRanking } from './loss-ranking.js';
import { Predictive } from './predictive.js';
import { lossOf, outcomeOf, publicationOf, type Printed } from './publication.js';
import type { Risk } from './risk.js';
import type { Coverage } from './risk-record.js';
import type { RiskTerms, Tail } from './risk-terms.js';
import type { SeriesAssessment } from './series-assessment.js';
import { describeScale, type Scale } from './units.js';

export interface Violation {
  readonly day: Day;
  readonly level: number;
  readonly var: number;
  /** Of the position, which for a short one is the opposite of the series'. */
  readonly return: number;
  /** The same two in money, if the VaR was published so. */
  readonly varAmount?: number;
  readonly loss?: number;
}

/** A day whose return has been set against a VaR. */
export interface CheckedDay {
  readonly day: Day;
  /** Whose VaR it was. Null if no model had one. */
  readonly model: string | null;
  /** Whether that VaR was printed beforehand. If no update ran on the day before, it is the last leader's for this day. */
  readonly published: boolean;
}

export interface Review extends Scale {
  readonly origin: Day;
  /** The leader, which may be a strategy, or the rule's choice in a run that `risk` made. Null if no model has a forecast. */
  readonly model: string | null;
  readonly tail: Tail | null;
  readonly volatility: number | null;
  readonly annualVolatility: number | null;
  /** At each level, for one day and then for any longer horizon. */
  readonly risk: readonly Risk[];
  /** How the leader's VaR has held over the run, or the rule's. */
  readonly backtest: readonly Coverage[];
  /** In a run that `risk` made, its whole answer. */
  readonly assessment?: SeriesAssessment;
  /** Every day that no update has checked yet, and any revised day that had one. */
  readonly checked: readonly CheckedDay[];
  /** On those days. */
  readonly violations: readonly Violation[];
}

/** What would be printed now, and what stands in for a day on which nothing was. */
interface Outlook {
  readonly now: Pick<Review, 'model' | 'tail' | 'volatility' | 'annualVolatility' | 'risk' | 'backtest' | 'assessment'>;
  readonly unpublishedAt: (origin: number) => Printed;
}

/** An unpublished day gets the VaR of the model or strategy that was last published, if it has one. */
function outlookOfLeader(
  store: RunStore,
  history: History,
  terms: RiskTerms,
  lastLeader: string | null | undefined,
): Outlook {
  const [leader, { tail }] = [leaderOf(history, defaultRanking(store, history), terms), terms];
  const { model = null, volatility = null, annualVolatility = null, risk = [], backtest = [] } = leader ?? {};
  const oneDay = new Predictive(history, { ...terms, horizon: 1 });
  let lossRanking: LossRanking | undefined;
  return {
    now: { model, tail, volatility, annualVolatility, risk, backtest },
    unpublishedAt(origin) {
      // The first such origin is where the ranking stops, so that no day helps to choose the VaR that tests it.
      lossRanking ??= defaultRanking(store, history, origin);
      const named = [...lossRanking.ranked, ...lossRanking.unranked].find(
        ({ forecaster }) => forecaster.id === lastLeader,
      );
      const forecaster =
        named && named.forecaster.variances[origin] > 0 ? named.forecaster : leaderAt(lossRanking, origin);
      return { model: forecaster?.id ?? null, tail, risk: forecaster ? oneDay.riskAt(forecaster, origin) : [] };
    },
  };
}

/** An unpublished day gets what the rule would have chosen for it. */
function outlookOfRule(history: History, terms: RiskTerms): Outlook {
  const { assessment, record } = assess(history, terms);
  const { model, tail, volatility, annualVolatility, risk, backtest } = assessment;
  return {
    now: { model, tail, volatility, annualVolatility, risk, backtest, assessment },
    unpublishedAt(origin) {
      const chosen = record.choices[origin] < 0 ? undefined : record.candidates[record.choices[origin]];
      return {
        model: chosen ? history.models[chosen.model].id : null,
        tail: chosen?.tail ?? null,
        risk: record.risk[origin],
      };
    },
  };
}

function checkDays(
  history: History,
  published: readonly Publication[],
  revisedFrom: Day | null,
  unpublishedAt: (origin: number) => Publication,
): Pick<Review, 'checked' | 'violations'> {
  const { checkedTo } = published[published.length - 1];
  const [checked, violations] = [[] as CheckedDay[], [] as Violation[]];
  for (let origin = 0; origin < history.nextReturns.length - 1; origin++) {
    const [before, day] = [history.originAt(origin), history.originAt(origin + 1)];
    // Not only the days just added, so that an update that was cut short loses no alert.
    const isNew = day > checkedTo;
    if (!isNew && (revisedFrom === null || day < revisedFrom)) continue;
    // A revision may have dropped the day on which it was printed.
    const printed = published.findLast((entry) => entry.model !== null && entry.origin >= before && entry.origin < day);
    if (!printed && !isNew) continue;
    const publication = printed ?? unpublishedAt(origin);
    const outcome = outcomeOf(publication, history.sample, history.settings, history.fits.rowsOf(origin).row, 1);
    checked.push({ day, model: publication.model, published: printed !== undefined });
    for (const { level, horizon = 1, var: quantile, varAmount } of publication.risk)
      if (horizon === 1 && quantile !== null && outcome < quantile)
        violations.push({
          day,
          level,
          var: quantile,
          return: outcome,
          ...(typeof varAmount === 'number' && { varAmount, loss: lossOf(publication, outcome) }),
        });
  }
  return { checked, violations };
}

/** Also gives what is to be recorded, once the review has been passed on. */
export function review(
  store: RunStore,
  index: number,
  revisedFrom: Day | null,
  terms: RiskTerms,
): { review: Review; publication: Publication } {
  const [history, published] = [readHistory(store, index, terms), store.readPublished(index)];
  const { checkedTo } = published[published.length - 1];
  const { now, unpublishedAt } = store.manifest.risk
    ? outlookOfRule(history, terms)
    : outlookOfLeader(store, history, terms, published.findLast(({ origin }) => origin <= checkedTo)?.model);
  const publication = publicationOf(history, terms, history.nextReturns.length - 1, now);
  const checks = checkDays(history, published, revisedFrom, (origin) =>
    publicationOf(history, terms, origin, unpublishedAt(origin)),
  );
  return { review: { origin: publication.origin, ...describeScale(history, terms), ...now, ...checks }, publication };
}
