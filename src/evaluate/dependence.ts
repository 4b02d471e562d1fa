// What the comparisons of losses share: how far serial dependence reaches, and what allowing for it costs.

/** Losses that differ by less than this share of their size differ by rounding alone. */
export const LOSS_RESOLUTION = 1e-13;

/** Lazarus, Lewis, Stock and Watson's (2018) bandwidth for tests, as opposed to estimates, is this times √days. */
const SPAN_PER_ROOT = 1.3;
/** Fewer spans than this leave under ten degrees of freedom and little power, a price paid only for the overlap. */
const FEWEST_SPANS = 8;

/**
 * The Bartlett bandwidth, which is also the bootstrap's block length. One fitted model stays above another for months,
 * so even one-day loss differences persist, far past the usual ∛days. Losses over `horizon` days also overlap at
 * horizon − 1 lags; weights that ended there would miss a third of the variance, so the span grows by three times that.
 */
export function dependenceSpan(days: number, horizon: number): number {
  const overlap = 3 * (horizon - 1);
  const persistence = SPAN_PER_ROOT * Math.sqrt(days);
  const wanted = Math.max(1 + overlap, Math.ceil(Math.min(persistence + overlap, days / FEWEST_SPANS)));
  return Math.min(wanted, Math.max(horizon, Math.floor(days / 2)));
}

/**
 * The degrees of freedom of the chi-square distribution that approximates a Bartlett or block variance:
 * the days over the sum of the squared weights, less a span for the mean. A span of 1 gives days − 1.
 */
export function equivalentDegreesOfFreedom(days: number, span: number): number {
  return ((days - span) * 3 * span) / (2 * span * span + 1);
}

/** The share of the variance of moving sums over `horizon` days that Bartlett weights or blocks of `span` capture. */
export function capturedShare(span: number, horizon: number): number {
  const overlap = Math.min(horizon, span);
  return 1 - (overlap * overlap - 1) / (3 * overlap * span);
}
