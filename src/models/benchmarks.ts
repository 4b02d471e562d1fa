// The models that others are usually compared with.

/** RiskMetrics' moving average, and historical simulation. */
export const BASELINE_IDS: readonly string[] = ['ewma', 'hs'];

/** For portfolios, realized volatility, realized variance and returns. The first that a run has is its benchmark. */
const USUAL = ['dcc-p1q1', 'mem', 'har', 'ar0-garch-p1q1'];

/** Those of the models that could be their benchmark: the usual one, or else each GARCH(1,1), or else all. */
export function benchmarksAmong(models: readonly string[]): readonly string[] {
  const usual = USUAL.find((id) => models.includes(id));
  if (usual) return [usual];
  const garch = models.filter((id) => id.includes('-garch-p1q1'));
  return garch.length > 0 ? garch : models;
}
