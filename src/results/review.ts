// What an update says of one series: tomorrow's VaR, and how the new days went.
import type { Day } from '../data/series.js';
import type { Checks, Publication } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { checkDays, findUnchecked, nightOf } from './alerts.js';
import { assessRecent } from './assessment.js';
import { endingOf, type Ending } from './ended.js';
import { leaderIdAt, leaderOf } from './leader.js';
import { Predictive } from './predictive.js';
import { publicationOf } from './publication.js';
import type { Changes } from './remembered.js';
import type { Risk } from './risk.js';
import type { Coverage } from './risk-record.js';
import type { RiskTerms, Tail } from './risk-terms.js';
import { TrackRecord } from './running/track-record.js';
import type { SeriesAssessment } from './series-assessment.js';
import { describeScale, type Scale } from './units.js';

export interface Review extends Scale, Ending, Omit<Checks, 'night'> {
  readonly origin: Day;
  /**
   * The pinned model or strategy, or else the leader, or the rule's choice in a run that `risk` made. Null if that has
   * no forecast.
   */
  readonly model: string | null;
  /** The model or strategy that is pinned, if one is. */
  readonly pinned?: string;
  readonly tail: Tail | null;
  readonly volatility: number | null;
  readonly annualVolatility: number | null;
  /** At each level, for one day and then for any longer horizon. */
  readonly risk: readonly Risk[];
  /** How that model's VaR has held over the run, or the rule's. */
  readonly backtest: readonly Coverage[];
  /** In a run that `risk` made, its whole answer, unless a model is pinned. */
  readonly assessment?: SeriesAssessment;
  /** The options that the run keeps for this series alone, if it keeps any. Null takes one of the run's away. */
  readonly remembered?: Changes;
  /** In a multivariate run, the weight of each asset that the VaR is for. */
  readonly weights?: Readonly<Record<string, number>>;
}

/** Which VaR an update prints. */
export interface ReviewTerms extends RiskTerms {
  readonly pinned?: string;
}

/** What is printed now, and what stands in at an origin from which nothing was. */
interface Source {
  readonly now: Pick<Review, 'model' | 'tail' | 'volatility' | 'annualVolatility' | 'risk' | 'backtest' | 'assessment'>;
  readonly unpublishedAt: (origin: number) => Publication;
}

/** An unpublished day gets the VaR of the pinned or else the last published model or strategy, if it has one. */
function fromLeader(track: TrackRecord, pinned: string | undefined, lastLeader: string | undefined): Source {
  const { terms } = track;
  const leader = leaderOf(track, pinned);
  const { model = null, volatility = null, annualVolatility = null, risk = [], backtest = [] } = leader ?? {};
  const printedBy = (id: string | undefined, origin: number): Publication | undefined => {
    if (id === undefined) return undefined;
    const { history, forecaster } = track.forecasterFrom(id, origin);
    if (!(forecaster.variances[origin - history.first] > 0)) return undefined;
    const risk = new Predictive(history, { ...terms, horizon: 1 }).riskAt(forecaster, origin - history.first);
    return publicationOf(history, terms, origin - history.first, { model: id, tail: terms.tail, risk });
  };
  return {
    now: { model, tail: terms.tail, volatility, annualVolatility, risk, backtest },
    unpublishedAt(origin) {
      const history = track.historyFrom(origin);
      return (
        printedBy(pinned ?? lastLeader, origin) ??
        printedBy(leaderIdAt(track, origin), origin) ??
        publicationOf(history, terms, origin - history.first, { model: null, tail: null, risk: [] })
      );
    },
  };
}

/** An unpublished day gets what the rule would have chosen for it. */
function fromRule(track: TrackRecord): Source {
  const { history, terms, assessment, record } = assessRecent(track);
  const { model, tail, volatility, annualVolatility, risk, backtest } = assessment;
  return {
    now: { model, tail, volatility, annualVolatility, risk, backtest, assessment },
    unpublishedAt(origin) {
      const at = origin - history.first;
      const chosen = record.choices[at] < 0 ? undefined : record.candidates[record.choices[at]];
      const id = chosen ? history.models[chosen.model].id : null;
      return publicationOf(history, terms, at, { model: id, tail: chosen?.tail ?? null, risk: record.risk[at] });
    },
  };
}

/** Also gives what is to be recorded, once the review has been passed on. It brings the series' checkpoint up to date. */
export function review(
  store: RunStore,
  index: number,
  { pinned, ...terms }: ReviewTerms,
): { review: Review; publication: Publication } {
  const [{ settings, manifest }, sample, published] = [store, store.readSeries(index), store.readPublished(index)];
  const night = nightOf(store);
  const unchecked = findUnchecked(sample, settings, published, night);
  const originOf = (row: number): number => row - settings.window + 1;
  const firstUnpublished = unchecked.days.find(({ printed }) => !printed)?.row ?? Infinity;
  const track = new TrackRecord(store, index, terms, originOf(firstUnpublished));
  const lastLeader = published.findLast(({ model, isSecondary }) => model !== null && !isSecondary)?.model ?? undefined;
  const { now, unpublishedAt } = manifest.risk && !pinned ? fromRule(track) : fromLeader(track, pinned, lastLeader);
  const { checked, violations } = checkDays(sample, settings, unchecked, (row) => unpublishedAt(originOf(row)));
  if (!manifest.risk) track.fitCounts();
  track.save();

  const history = track.historyFrom(track.last);
  const last = track.last - history.first;
  const [publication, held] = [publicationOf(history, terms, last, now), history.view.holdingsAt?.(last)];
  const { remembered } = manifest.series[index];
  const weights = held && Object.fromEntries((settings.assets ?? []).map((asset, at) => [asset, held[at]]));
  return {
    review: {
      origin: publication.origin,
      ...endingOf(store, index),
      ...describeScale(history, terms),
      ...now,
      ...(pinned && { pinned }),
      ...(remembered && { remembered: structuredClone(remembered) }),
      ...(weights && { weights }),
      checked,
      violations,
    },
    publication: { ...publication, ...(checked.length > 0 && { checks: { night, checked, violations } }) },
  };
}
