// How each model and strategy ranks over all the series of a universe.

export interface Overall {
  readonly model: string;
  readonly kind: 'model' | 'strategy';
  /** Where it is not ranked, it counts as last. */
  readonly meanRank: number;
  /** The number of series in which it is first, in the confidence set, and ranked at all. */
  readonly wins: number;
  readonly inConfidenceSet: number;
  readonly ranked: number;
}

interface Placed extends Pick<Overall, 'model' | 'kind'> {
  readonly rank: number;
  readonly inConfidenceSet: boolean | null;
}

/** Best first. Ranks are used because the losses of different series are on different scales. */
export function acrossSeries(all: readonly { readonly ranking: readonly Placed[] }[]): Overall[] {
  const scored = all
    .filter(({ ranking }) => ranking.length > 0)
    .map(({ ranking }) => new Map(ranking.map((row) => [row.model, row])));
  const kinds = new Map(scored.flatMap((rows) => [...rows.values()].map(({ model, kind }) => [model, kind] as const)));
  const overall = [...kinds].map(([model, kind]): Overall => {
    const rows = scored.flatMap((ranking) => ranking.get(model) ?? []);
    return {
      model,
      kind,
      meanRank:
        scored.reduce((total, ranking) => total + (ranking.get(model)?.rank ?? ranking.size + 1), 0) / scored.length,
      wins: rows.filter(({ rank }) => rank === 1).length,
      inConfidenceSet: rows.filter(({ inConfidenceSet }) => inConfidenceSet).length,
      ranked: rows.length,
    };
  });
  return overall.sort((left, right) => left.meanRank - right.meanRank);
}
