// Daily losses of a Value-at-Risk, which is a return quantile: a violation is a return below it.

/** (level − 1{violation})·(return − VaR), whose expectation the true quantile minimises. */
export function tickLoss(value: number, valueAtRisk: number, level: number): number {
  const margin = value - valueAtRisk;
  return (margin < 0 ? level - 1 : level) * margin;
}

export const tickLosses = (returns: ArrayLike<number>, valuesAtRisk: ArrayLike<number>, level: number): Float64Array =>
  new Float64Array(returns).map((value, day) => tickLoss(value, valuesAtRisk[day], level));

/** (return − VaR)² on a violation, and otherwise the cost of the capital held, dailyRate·|VaR|. */
export function firmLosses(
  returns: ArrayLike<number>,
  valuesAtRisk: ArrayLike<number>,
  dailyRate: number,
): Float64Array {
  return new Float64Array(returns).map((value, day) => {
    const margin = value - valuesAtRisk[day];
    return margin < 0 ? margin * margin : dailyRate * Math.abs(valuesAtRisk[day]);
  });
}
