// What `risk` says of one series.
import type { Day } from '../data/series.js';
import type { TestResult } from '../evaluate/result.js';
import type { AssetShares } from './asset-shares.js';
import type { Ending } from './ended.js';
import type { Risk } from './risk.js';
import type { Coverage } from './risk-record.js';
import type { Tail } from './risk-terms.js';
import type { Scale } from './units.js';

/** A model with a tail, and how its one-day VaR at the lowest level has done over the whole history. */
export interface CandidateRecord {
  readonly model: string;
  readonly tail: Tail;
  readonly violationRate: number | null;
  readonly tickLoss: number | null;
  /** Null while the history is too short to tell. */
  readonly passes: boolean | null;
}

export interface SeriesAssessment extends Scale, Ending, Pick<Coverage, 'days' | 'violationRate' | 'passes' | 'fault'> {
  readonly series: string;
  readonly origin: Day;
  /** The choice for tomorrow. Null if no model has a forecast. */
  readonly model: string | null;
  readonly tail: Tail | null;
  readonly volatility: number | null;
  readonly annualVolatility: number | null;
  /** At each level, for one day and then for any longer horizon. */
  readonly risk: readonly (Risk & { readonly horizon: number })[];
  /**
   * These, with `days`, `violationRate` and `passes`, are the rule's own record: of the one-day VaR at the lowest level,
   * as it was chosen each day from what was known then. `passes` is null while the history is too short to tell.
   */
  readonly tickLoss: number | null;
  readonly kupiec: TestResult | null;
  readonly independence: TestResult | null;
  /** The rule's record for each entry of `risk`. */
  readonly backtest: readonly (Coverage & { readonly horizon: number })[];
  /** All that, in plain sentences. */
  readonly verdict: readonly string[];
  /** In order of tick loss. */
  readonly candidates: readonly CandidateRecord[];
  /** About tomorrow's fit, and about the weights. */
  readonly warnings: readonly string[];
  readonly portfolio?: {
    readonly assets: readonly string[];
    readonly weights: readonly number[];
    readonly tailShares: readonly AssetShares[];
  };
}
