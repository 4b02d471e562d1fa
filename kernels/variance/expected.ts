// Expected variances past tomorrow. Putting each unseen term at its expectation forecasts the recursion's level.
// Where that is ln h or σ^δ, the variance is not linear in it, and its expectation is a multiple of that plain forecast.
import type { Density } from '../distribution/density.js';
import { quadrature, type Quadrature } from '../distribution/quadrature.js';
import type { Expression } from '../graph/expression.js';
import { raise } from '../raise.js';
import { compileFormula } from '../script/functions.js';
import type { ResponseFormulas, Responses } from './responses.js';

/** Turns the plain variances of the days ahead into expected ones, in place. */
export type Correction = (variances: Float64Array) => void;

/**
 * Under a t distribution, exp(a·|z|) has no mean. Errors are cut at this many standard deviations, which is about the
 * largest seen in a liquid stock.
 */
export const LARGEST_ERROR = 20;
/**
 * Where errors past half the cut multiply a day's expected variance by more than this, the cut sets the number, and there
 * is no forecast. For the S&P 500 they add a few percent.
 */
const MOST_FROM_FAR_ERRORS = 2;
/** σ^δ needs no cut. Even at the heaviest tails that are usual, the rest of its integral is lost in rounding. */
const FAR_ERROR = 1e4;
/** Points on each side of zero. These give the logarithm of the multiple to three digits or more. */
const [NEAR_POINTS, FAR_POINTS] = [12, 32];

/** The distribution of each kind of news. */
interface News {
  readonly errors: readonly number[];
  readonly probabilities: readonly number[];
  readonly means: readonly number[];
  /** For each error of the quadrature, each kind less its mean. */
  readonly surprises: readonly (readonly number[])[];
}

function newsOf({ news }: ResponseFormulas, rule: Quadrature, parameters: ArrayLike<number>): News {
  const probabilities = rule.probabilities(parameters);
  const surprises = rule.errors.map((error) => news(parameters, [error]));
  const means = surprises[0].map((_, kind) =>
    surprises.reduce((total, values, at) => total + probabilities[at] * values[kind], 0),
  );
  for (const values of surprises) means.forEach((mean, kind) => (values[kind] -= mean));
  return { errors: rule.errors, probabilities, means, surprises };
}

/** ln h is a sum of independent shocks' effects, so the multiple is the product of their moment generating functions. */
function correctLogs({ impulses }: Responses, { errors, probabilities, surprises }: News, horizon: number): Correction {
  const effects = impulses(horizon - 1);
  const multiples = new Float64Array(horizon).fill(1);
  for (let ahead = 1, fromFarErrors = 1; ahead < horizon; ahead++) {
    let generating = 0;
    let far = 0;
    for (let at = 0; at < probabilities.length; at++) {
      let change = 0;
      for (let kind = 0; kind < effects.length; kind++) change += effects[kind][ahead - 1] * surprises[at][kind];
      const term = probabilities[at] * Math.exp(change);
      generating += term;
      if (Math.abs(errors[at]) > LARGEST_ERROR / 2) far += term - probabilities[at];
    }
    fromFarErrors *= generating / (generating - far);
    multiples[ahead] = fromFarErrors > MOST_FROM_FAR_ERRORS ? NaN : multiples[ahead - 1] * generating;
  }
  return (variances) => {
    for (let ahead = 1; ahead < horizon; ahead++) variances[ahead] *= multiples[ahead];
  };
}

/** Responses are compared over two spans of this length. It is a multiple of most cycles that five lags can have. */
const SPAN = 12;

/**
 * The recursion of order one, `X ← omega + (decay + Σ weight·surprise)·X`, whose shocks have the same summed squared
 * effect and fade as fast. A recursion of order one is given back exactly.
 */
function firstOrder({ impulses }: Responses, { means }: News): { decay: number; weights: number[] } {
  const effects = impulses(2 * SPAN);
  const sizes = effects[0].map((_, ahead) => means.reduce((sum, mean, kind) => sum + mean * effects[kind][ahead], 0));
  const along = (values: Float64Array, first: number): number =>
    sizes.subarray(first, first + SPAN).reduce((sum, size, at) => sum + size * values[first + at], 0);
  const [early, late] = [along(sizes, 0), along(sizes, SPAN)];
  if (!(late > 0)) return { decay: 0, weights: [] };
  const decay = raise(late / early, 0.5 / SPAN);
  let geometric = 0;
  for (let ahead = 0; ahead < SPAN; ahead++) geometric += raise(decay, 2 * ahead);
  return { decay, weights: effects.map((values) => along(values, 0) / Math.sqrt(early * geometric)) };
}

/**
 * With X = σ^δ and s = 2/δ, the multiple is R = E X^s/(E X)^s. Each day's random factor multiplies it exactly. The
 * intercept then dilutes it, by a rule that takes X as lognormal: it is exact at s = 1, at s = 2 and with no intercept.
 */
function correctPowers(responses: Responses, news: News, power: number): Correction {
  const exponent = 2 / power;
  const { decay, weights } = firstOrder(responses, news);
  let growth = 0;
  news.surprises.forEach((values, at) => {
    const factor = weights.reduce((total, weight, kind) => total + (weight * values[kind]) / decay, 1);
    growth += news.probabilities[at] * raise(Math.max(factor, 0), exponent);
  });
  // No shock has any effect, or the recursion is in the variance itself.
  if (Math.abs(growth - 1) < 1e-12) return () => undefined;
  return (variances) => {
    for (let ahead = 1, multiple = 1, before = variances[0]; ahead < variances.length; ahead++) {
      const undiluted = multiple * growth;
      const carriedShare = decay * raise(before / variances[ahead], 1 / exponent);
      const elasticity = (exponent * (undiluted - raise(undiluted, 1 - power))) / (undiluted - 1);
      multiple = 1 + (undiluted - 1) * raise(carriedShare, elasticity);
      before = variances[ahead];
      variances[ahead] *= multiple;
    }
  };
}

/** Gives a fit's correction for a horizon. @param power of σ that the recursion is in; zero for logarithms */
export function deriveCorrection(
  formulas: ResponseFormulas,
  density: Density,
  parameters: readonly Expression[],
  power: Expression,
): (point: ArrayLike<number>, expectations: ArrayLike<number>, horizon: number) => Correction {
  const inLogs = power.value === 0;
  const rule = quadrature(density, parameters, inLogs ? NEAR_POINTS : FAR_POINTS, inLogs ? LARGEST_ERROR : FAR_ERROR);
  const powerOf = compileFormula([power], parameters);
  return (point, expectations, horizon) => {
    const [responses, news] = [formulas.responses(point, expectations), newsOf(formulas, rule, point)];
    return inLogs ? correctLogs(responses, news, horizon) : correctPowers(responses, news, powerOf(point)[0]);
  };
}
