export const REALIZATIONS = ['squares', 'variance', 'rv'] as const;

/** The mean of the squared returns, their sample variance, or the mean of the days' realized variances. */
export type Realization = (typeof REALIZATIONS)[number];

/**
 * For each origin, what the next `horizon` days turned out as, from their returns or, for `rv`, their volatilities.
 * NaN where they have not all been seen.
 */
export function realizedVariances(nextReturns: Float64Array, horizon: number, kind: Realization): Float64Array {
  return nextReturns.map((_, origin) => {
    if (origin + horizon > nextReturns.length) return NaN;
    const stop = origin + horizon;
    // Measured from the first return, so that a constant stretch has a variance of exactly zero.
    const base = kind === 'variance' ? nextReturns[origin] : 0;
    let centre = 0;
    for (let day = origin; day < stop && kind === 'variance'; day++) centre += (nextReturns[day] - base) / horizon;
    let squares = 0;
    for (let day = origin; day < stop; day++) squares += (nextReturns[day] - base - centre) ** 2;
    return squares / (kind === 'variance' ? horizon - 1 : horizon);
  });
}
