// The rule that chooses a VaR each day: among the candidates whose record so far passes the coverage tests, the one with
// the smallest tick loss.
import { findCoverageFault, HitCounts, type CoverageFault } from '../evaluate/coverage.js';
import { tickLoss } from '../evaluate/risk-losses.js';
import { hasEnoughForecasts } from '../evaluate/sample.js';

/** Basel's backtest takes 250 days of a 1% VaR. With fewer expected violations, neither the tests nor the loss can tell. */
const LEAST_EXPECTED_VIOLATIONS = 2.5;

/** The overlap of periods of N days multiplies the variance of their violations by more than √N, so they need that many times more. */
export const leastDaysToTell = (level: number, horizon = 1): number =>
  Math.ceil((LEAST_EXPECTED_VIOLATIONS * Math.sqrt(horizon)) / level - 1e-9);

export interface Standing {
  readonly counts: HitCounts;
  loss: number;
  gaps: number;
}

export class CoverageRule {
  readonly standings: readonly Standing[];

  /**
   * Candidates are known by their place. The first is used until there is a record, and the earlier wins a tie.
   * @param before their standings, to go on from
   */
  constructor(
    candidates: number,
    private readonly level: number,
    before: readonly Standing[] = [],
  ) {
    this.standings = Array.from({ length: candidates }, (_, at) => {
      const { counts = {}, loss = 0, gaps = 0 } = before.at(at) ?? {};
      return { counts: HitCounts.revive(counts), loss, gaps };
    });
  }

  faultOf(candidate: number): CoverageFault | 'too many days without a forecast' | undefined {
    const { counts, gaps } = this.standings[candidate];
    return hasEnoughForecasts(gaps, counts.days)
      ? findCoverageFault(counts, this.level)
      : 'too many days without a forecast';
  }

  /**
   * If none passes, it prefers one whose only fault is clustering. −1 if none has a VaR.
   * @param quantiles each candidate's VaR for tomorrow, or NaN
   */
  choose(quantiles: Float64Array): number {
    const { standings } = this;
    const available = [...standings.keys()].filter((candidate) => !Number.isNaN(quantiles[candidate]));
    if (standings[0].counts.days < leastDaysToTell(this.level)) return available.at(0) ?? -1;
    let clustered: number | undefined;
    for (const candidate of available.sort((one, other) => standings[one].loss - standings[other].loss)) {
      const fault = this.faultOf(candidate);
      if (!fault) return candidate;
      if (fault === 'clustered violations') clustered ??= candidate;
    }
    return clustered ?? available.at(0) ?? -1;
  }

  /** A candidate without a VaR is given the day's worst loss, and a violation if any other had one. */
  observe(quantiles: Float64Array, outcome: number): void {
    const losses = quantiles.map((quantile) => tickLoss(outcome, quantile, this.level));
    const worst = losses.reduce((most, loss) => (loss > most ? loss : most), -1);
    if (worst < 0) return;
    const isAnyViolated = quantiles.some((quantile) => outcome < quantile);
    this.standings.forEach((standing, candidate) => {
      const isGap = Number.isNaN(quantiles[candidate]);
      standing.counts.add(Number(isGap ? isAnyViolated : outcome < quantiles[candidate]));
      standing.loss += isGap ? worst : losses[candidate];
      standing.gaps += Number(isGap);
    });
  }
}
