// The levels of a VaR.

export const lowestLevelOf = (levels: readonly number[]): number => Math.min(...levels);

/** As a percentage, with no more digits than it has. */
export const levelText = (level: number): string => `${Number((100 * level).toPrecision(6))}%`;
