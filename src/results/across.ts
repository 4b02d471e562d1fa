// How each model and strategy does over all the series of a universe. Ranks are used because the losses of different
// series are on different scales.
import { sum } from '../statistics/sums.js';
import { orNull } from './loss-ranking.js';

interface Named {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
}

interface Standing extends Named {
  /** Where it is not ranked, it counts as last. */
  readonly meanRank: number;
  /** The number of series in which it is first, and ranked at all. */
  readonly wins: number;
  readonly ranked: number;
}

export interface Overall extends Standing {
  /** The number of series in which it is in the confidence set. */
  readonly inConfidenceSet: number;
}

interface Counted {
  readonly days: number;
  readonly violations: number;
  readonly passes: boolean | null;
}

/** A VaR's record, summed over series. Those move together, so no test is made of the sums. */
export interface Pooled {
  /** The number of series in which it has been tested, and in which it passes and fails. */
  readonly tested: number;
  readonly passed: number;
  readonly failed: number;
  readonly days: number;
  readonly violations: number;
  readonly rate: number | null;
}

/** Its ranks are by tick loss. */
export interface OverallBacktest extends Standing, Pooled {
  readonly level: number;
}

export function pool(rows: readonly Counted[]): Pooled {
  const [days, violations] = [sum(rows.map((row) => row.days)), sum(rows.map((row) => row.violations))];
  return {
    tested: rows.filter((row) => row.days > 0).length,
    passed: rows.filter(({ passes }) => passes === true).length,
    failed: rows.filter(({ passes }) => passes === false).length,
    days,
    violations,
    rate: orNull(violations / days),
  };
}

/** Best first, each with its rows. @param all each series' rows, with the best first and the unranked last */
function standingsOf<Row extends Named>(
  all: readonly (readonly Row[])[],
  isRanked: (row: Row) => boolean,
): { standing: Standing; rows: Row[] }[] {
  const orders = all.map((rows) => rows.filter(isRanked).map(({ model }) => model)).filter(({ length }) => length > 0);
  const byModel = new Map<string, Row[]>();
  for (const row of all.flat()) (byModel.get(row.model) ?? byModel.set(row.model, []).get(row.model))?.push(row);
  const standings = [...byModel].map(([model, rows]) => {
    const ranks = orders.map((order) => order.indexOf(model) + 1 || order.length + 1);
    const standing = {
      model,
      kind: rows[0].kind,
      // Where nothing is ranked in any series, all tie.
      meanRank: orNull(sum(ranks) / ranks.length) ?? 1,
      wins: ranks.filter((rank) => rank === 1).length,
      ranked: rows.filter(isRanked).length,
    };
    return { standing, rows };
  });
  return standings.sort((left, right) => left.standing.meanRank - right.standing.meanRank);
}

/** Best first. */
export const acrossSeries = (
  all: readonly { readonly ranking: readonly (Named & { readonly inConfidenceSet: boolean })[] }[],
): Overall[] =>
  standingsOf(
    all.map(({ ranking }) => ranking),
    () => true,
  ).map(({ standing: { ranked, ...standing }, rows }) => ({
    ...standing,
    inConfidenceSet: rows.filter(({ inConfidenceSet }) => inConfidenceSet).length,
    ranked,
  }));

type CountedAtLevel = Named & Counted & { readonly level: number; readonly tickLoss: number | null };

/** By level, and then best first. */
export const backtestsAcrossSeries = (
  all: readonly { readonly results: readonly CountedAtLevel[] }[],
  levels: readonly number[],
): OverallBacktest[] =>
  levels.flatMap((level) =>
    standingsOf(
      all.map(({ results }) => results.filter((row) => row.level === level)),
      ({ tickLoss }) => tickLoss !== null,
    ).map(({ standing, rows }) => ({ level, ...standing, ...pool(rows) })),
  );
