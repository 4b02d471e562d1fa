// The ARCH models written out plainly from their definitions. This shares no code with the engine that it checks.
// A new family or error law needs one entry in FAMILIES or LAWS.

export type Parameters = Record<string, number>;

const CAP = 1 - 1e-6;
const NORMAL_MEAN_ABSOLUTE = Math.sqrt(2 / Math.PI);

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function moments(returns) {
  const mean = sum(returns) / returns.length;
  return { mean, variance: sum(returns.map((value) => (value - mean) ** 2)) / returns.length };
}

/** The values of `alpha1`, `alpha2` and so on. */
function lagged(parameters, name) {
  const values: number[] = [];
  while (`${name}${values.length + 1}` in parameters) values.push(parameters[`${name}${values.length + 1}`]);
  return values;
}

/** `Σ weight_i · term(the day i days ago)`, with `before` standing in for days before the window. */
const overLags = (weights, days, term, before) =>
  sum(weights.map((weight, lag) => weight * (lag < days.length ? term(days[days.length - 1 - lag]) : before)));

const numbered = (name, count) => Array.from({ length: count }, (_, lag) => `${name}${lag + 1}`);

const thresholdFamily = (thresholds) => ({
  names: (p, q) => ['omega', ...numbered('alpha', q), ...numbered('gamma', thresholds(q)), ...numbered('beta', p)],
  variance: ({ omega, alpha, gamma, beta }, days, start) =>
    omega +
    overLags(alpha, days, ({ e }) => e * e, start) +
    overLags(gamma, days, ({ e }) => (e < 0 ? e * e : 0), start / 2) +
    overLags(beta, days, ({ h }) => h, start),
  slacks: ({ omega, alpha, gamma, beta }, variance) => [
    omega / variance - 1e-8,
    ...alpha,
    ...beta,
    ...gamma.map((value, lag) => alpha[lag] + value),
    CAP - sum(alpha) - sum(gamma) / 2 - sum(beta),
  ],
});

const FAMILIES = {
  garch: thresholdFamily(() => 0),
  tarch: thresholdFamily(() => 1),
  egarch: {
    names: (p, q) => ['omega', ...numbered('alpha', q), ...numbered('gamma', q), ...numbered('beta', p)],
    variance: ({ omega, alpha, gamma, beta }, days, start) =>
      Math.exp(
        omega +
          overLags(alpha, days, ({ z }) => Math.abs(z), NORMAL_MEAN_ABSOLUTE) +
          overLags(gamma, days, ({ z }) => z, 0) +
          overLags(beta, days, ({ h }) => Math.log(h), Math.log(start)),
      ),
    slacks: ({ alpha, beta }) => [
      sum(alpha),
      ...beta,
      CAP - sum(beta),
      ...(beta.length === 2 ? [1 - sum(alpha) - beta[1] + beta[0]] : []),
    ],
  },
};

const LAWS = {
  normal: { names: [], logDensity: (z) => -0.5 * (Math.log(2 * Math.PI) + z * z) },
};

/** A mean of zero has `ar` of −1. */
export function partsOf(id) {
  const [mean, family, orders, law = 'normal'] = id.split('-');
  return { ar: mean === 'zero' ? -1 : Number(mean.slice(2)), family, p: Number(orders[1]), q: Number(orders[3]), law };
}

export function namesOf(id): string[] {
  const { ar, family, p, q, law } = partsOf(id);
  return [...(ar < 0 ? [] : ['mu', ...numbered('ar', ar)]), ...FAMILIES[family].names(p, q), ...LAWS[law].names];
}

const grouped = (parameters) => ({
  mu: 0,
  ...parameters,
  ...Object.fromEntries(['ar', 'alpha', 'gamma', 'beta'].map((name) => [name, lagged(parameters, name)])),
});

/** Gives the next day's mean and variance from the days so far, starting from a window's mean and variance. */
export function predictor(id, parameters: Parameters, { mean, variance }) {
  const groups = grouped(parameters);
  const family = FAMILIES[partsOf(id).family];
  const start = variance + (mean - groups.mu - mean * sum(groups.ar)) ** 2;
  return (days) => ({
    mean: groups.mu + overLags(groups.ar, days, ({ y }) => y, mean),
    variance: family.variance(groups, days, start),
  });
}

export const observe = (y, { mean, variance }) => ({
  y,
  e: y - mean,
  h: variance,
  z: (y - mean) / Math.sqrt(variance),
});

/** Filters a window, and then any `later` returns. The forecast is for the day after the last of them all. */
export function filter(id, parameters: Parameters, window: number[], later: number[] = []) {
  const predict = predictor(id, parameters, moments(window));
  const { logDensity } = LAWS[partsOf(id).law];
  const days: ReturnType<typeof observe>[] = [];
  for (const y of [...window, ...later]) days.push(observe(y, predict(days)));
  const inside = days.slice(0, window.length);
  return {
    loglik: sum(inside.map(({ z, h }) => logDensity(z, parameters) - 0.5 * Math.log(h))),
    residuals: inside.map(({ z }) => z),
    forecast: predict(days),
  };
}

/** How far inside its tightest constraint a point is. Negative is outside. */
export const slackOf = (id, parameters: Parameters, window: number[]) =>
  Math.min(...FAMILIES[partsOf(id).family].slacks(grouped(parameters), moments(window).variance));

/** Whether `outer` is `inner` with more coefficients. */
export function nests(outer, inner) {
  const kindOf = (id) => `${partsOf(id).family.replace('tarch', 'garch')} ${partsOf(id).law}`;
  const names = namesOf(outer);
  return outer !== inner && kindOf(outer) === kindOf(inner) && namesOf(inner).every((name) => names.includes(name));
}
