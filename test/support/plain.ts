// The ARCH models written out plainly from their definitions. This shares no code with the engine that it checks.
// A new family or distribution needs one entry in FAMILIES or Distributions.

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

/** `ln Γ(x)`, from Euler's integral by the trapezoid rule in the logarithm of its variable. */
function logGamma(x) {
  if (x > 3) return Math.log(x - 1) + logGamma(x - 1);
  if (x < 2) return logGamma(x + 1) - Math.log(x);
  let total = 0;
  for (let at = -24; at < 5; at += 1 / 8) total += Math.exp(x * at - Math.exp(at)) / 8;
  return Math.log(total);
}

/** The mean of `term(z)`, by Simpson's rule on each side of zero with `|z| = (u/(1 − u))³`. */
export function expectation(logDensity, term) {
  const steps = 4000;
  let total = 0;
  for (let step = 1; step < steps; step++) {
    const odds = step / (steps - step);
    const weight = ((step % 2 === 1 ? 4 : 2) * (odds * (1 + odds)) ** 2) / steps;
    for (const z of [-(odds ** 3), odds ** 3]) total += weight * term(z) * Math.exp(logDensity(z));
  }
  return total;
}

// A family's recursion reads each earlier day through `day.of(term)`: a function of that day's standardized error,
// which for a day not yet seen is the function's expected value.
const thresholdFamily = (thresholds) => ({
  names: (p, q) => ['omega', ...numbered('alpha', q), ...numbered('gamma', thresholds(q)), ...numbered('beta', p)],
  recursion:
    ({ alpha, gamma, beta }, start) =>
    (intercept, days) =>
      intercept +
      overLags(alpha, days, ({ h, of }) => h * of(squared), start) +
      overLags(gamma, days, ({ h, of }) => h * of(squaredLoss), start / 2) +
      overLags(beta, days, ({ h }) => h, start),
  slacks: ({ omega, alpha, gamma, beta }, variance) => [
    omega / variance - 1e-8,
    ...alpha,
    ...beta,
    ...gamma.map((value, lag) => alpha[lag] + value),
    CAP - sum(alpha) - sum(gamma) / 2 - sum(beta),
  ],
});

const squared = (z) => z * z;
const squaredLoss = (z) => (z < 0 ? z * z : 0);
const itself = (z) => z;

/** `E(|z| − gamma·z)^delta` for a normal z. */
export const kappa = (gamma, delta) =>
  (((1 + gamma) ** delta + (1 - gamma) ** delta) * 2 ** (delta / 2) * Math.exp(logGamma((delta + 1) / 2))) /
  (2 * Math.sqrt(Math.PI));

const FAMILIES = {
  garch: thresholdFamily(() => 0),
  tarch: thresholdFamily(() => 1),
  gjr: thresholdFamily((q) => q),
  igarch: {
    ...thresholdFamily(() => 0),
    slacks: ({ omega, alpha, beta }, variance) => [
      omega / variance - 1e-8,
      ...alpha,
      ...beta,
      -Math.abs(1 - sum(alpha) - sum(beta)),
    ],
  },
  egarch: {
    names: thresholdFamily((q) => q).names,
    recursion:
      ({ alpha, gamma, beta }, start) =>
      (intercept, days) =>
        Math.exp(
          intercept +
            overLags(alpha, days, ({ of }) => of(Math.abs), NORMAL_MEAN_ABSOLUTE) +
            overLags(gamma, days, ({ of }) => of(itself), 0) +
            overLags(beta, days, ({ h }) => Math.log(h), Math.log(start)),
        ),
    slacks: ({ alpha, beta }) => [
      sum(alpha),
      ...beta,
      CAP - sum(beta),
      ...(beta.length > 1 ? [1 - sum(alpha) - sum(beta.slice(1)) + beta[0]] : []),
    ],
  },
  aparch: {
    names: (p, q) => [...thresholdFamily(() => q).names(p, q), 'delta'],
    recursion({ alpha, gamma, beta, delta }, start) {
      const before = start ** (delta / 2);
      const news = gamma.map((value) => (z) => (Math.abs(z) - value * z) ** delta);
      const newsBefore = gamma.map((value) => kappa(value, delta) * before);
      return (intercept, days) => {
        const shocks = alpha.map((weight, lag) => {
          const day = days.at(-1 - lag);
          return weight * (day ? day.h ** (delta / 2) * day.of(news[lag]) : newsBefore[lag]);
        });
        return (intercept + sum(shocks) + overLags(beta, days, ({ h }) => h ** (delta / 2), before)) ** (2 / delta);
      };
    },
    slacks: ({ omega, alpha, gamma, beta, delta }, variance) => [
      omega / variance ** (delta / 2) - 1e-8,
      ...alpha,
      ...beta,
      ...gamma.map((value) => 0.999 - Math.abs(value)),
      delta - 0.5,
      4 - delta,
      CAP - sum(alpha.map((weight, lag) => weight * kappa(gamma[lag], delta))) - sum(beta),
    ],
  },
};

function hansen({ nu, skew = 0 }) {
  const c = Math.exp(logGamma((nu + 1) / 2) - logGamma(nu / 2)) / Math.sqrt(Math.PI * (nu - 2));
  const a = (4 * skew * c * (nu - 2)) / (nu - 1);
  const b = Math.sqrt(1 + 3 * skew ** 2 - a ** 2);
  return (z) =>
    Math.log(b * c) - ((nu + 1) / 2) * Math.log(1 + ((b * z + a) / (z < -a / b ? 1 - skew : 1 + skew)) ** 2 / (nu - 2));
}

/** As Nelson (1991) writes it. */
function generalizedError({ nu }) {
  const lambda = Math.sqrt(2 ** (-2 / nu) * Math.exp(logGamma(1 / nu) - logGamma(3 / nu)));
  const constant = Math.log(nu / (lambda * 2 ** (1 + 1 / nu))) - logGamma(1 / nu);
  return (z) => constant - 0.5 * Math.abs(z / lambda) ** nu;
}

const RETURN_DISTRIBUTIONS = {
  normal: { names: [], logDensity: () => (z) => -0.5 * (Math.log(2 * Math.PI) + z * z) },
  t: { names: ['nu'], logDensity: hansen },
  ged: { names: ['nu'], logDensity: generalizedError },
  skewt: { names: ['nu', 'skew'], logDensity: hansen },
};

/** The log density of a model's standardized errors. */
export const logDensityOf = (id, parameters: Parameters) =>
  RETURN_DISTRIBUTIONS[partsOf(id).distribution].logDensity(parameters);

/** A mean of zero has `ar` of −1. */
export function partsOf(id) {
  const [stem, ...regressors] = id.split('+');
  const [mean, family, orders, distribution = 'normal'] = stem.split('-');
  const ar = mean === 'zero' ? -1 : Number(mean.slice(2));
  return { ar, family, p: Number(orders[1]), q: Number(orders[3]), distribution, regressors };
}

export function namesOf(id): string[] {
  const { ar, family, p, q, distribution, regressors } = partsOf(id);
  return [
    ...(ar < 0 ? [] : ['mu', ...numbered('ar', ar)]),
    ...FAMILIES[family].names(p, q),
    ...regressors.map((name) => `x_${name}`),
    ...RETURN_DISTRIBUTIONS[distribution].names,
  ];
}

export const grouped = (parameters) => ({
  mu: 0,
  ...parameters,
  ...Object.fromEntries(['ar', 'alpha', 'gamma', 'beta'].map((name) => [name, lagged(parameters, name)])),
});

/**
 * Gives the next day's mean and variance from the days so far, starting from a window's mean and variance.
 * @param regressorOn a regressor's value on a day, counted from the window's first
 */
export function predictor(id, parameters: Parameters, { mean, variance }, regressorOn?: (name, day) => number) {
  const groups = grouped(parameters);
  const { family, regressors } = partsOf(id);
  const next = FAMILIES[family].recursion(groups, variance + (mean - groups.mu - mean * sum(groups.ar)) ** 2);
  const loading = (name, day) => parameters[`x_${name}`] * regressorOn(name, day);
  return (days) => ({
    mean: groups.mu + overLags(groups.ar, days, ({ y }) => y, mean),
    variance: next(parameters.omega + sum(regressors.map((name) => loading(name, days.length - 1))), days),
  });
}

export function observe(y, { mean, variance }) {
  const z = (y - mean) / Math.sqrt(variance);
  return { y, h: variance, z, of: (term) => term(z) };
}

/**
 * Filters a window, and then any `later` returns. The forecasts are for the days after the last of them all.
 * @param columns the regressors on each of those days
 */
export function filter(id, parameters: Parameters, window: number[], later: number[] = [], columns = {}) {
  const regressorOn = (name, day) => columns[name][day] ?? moments(columns[name].slice(0, window.length)).mean;
  const predict = predictor(id, parameters, moments(window), regressorOn);
  const logDensity = logDensityOf(id, parameters);
  const days: ReturnType<typeof observe>[] = [];
  for (const y of [...window, ...later]) days.push(observe(y, predict(days)));
  const inside = days.slice(0, window.length);
  const expected = new Map();
  const of = (term) => expected.get(term) ?? expected.set(term, expectation(logDensity, term)).get(term);
  return {
    loglik: sum(inside.map(({ z, h }) => logDensity(z) - 0.5 * Math.log(h))),
    residuals: inside.map(({ z }) => z),
    forecast: predict(days),
    days,
    /** The daily mean and variance, averaged over so many days. */
    forecastOver(horizon) {
      const path = [...days];
      while (path.length < days.length + horizon) {
        const { mean, variance } = predict(path);
        path.push({ y: mean, h: variance, z: NaN, of });
      }
      const ahead = path.slice(days.length);
      return { mean: sum(ahead.map(({ y }) => y)) / horizon, variance: sum(ahead.map(({ h }) => h)) / horizon };
    },
  };
}

/** How far inside its tightest constraint a point is. Negative is outside. */
export const slackOf = (id, parameters: Parameters, window: number[]) =>
  Math.min(...FAMILIES[partsOf(id).family].slacks(grouped(parameters), moments(window).variance));

/** Whether `outer` is `inner` with more coefficients. */
export function nests(outer, inner) {
  const kindOf = (id) => `${partsOf(id).family.replace(/^(tarch|gjr)$/, 'garch')} ${partsOf(id).distribution}`;
  const names = namesOf(outer);
  return outer !== inner && kindOf(outer) === kindOf(inner) && namesOf(inner).every((name) => names.includes(name));
}
