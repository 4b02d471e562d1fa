// How a variance recursion answers a shock on later days, derived from the recursion itself.
// Its level, which is h, ln h or σ^δ, is linear in its lags, so one set of weights holds in every state.
import { multiply, square, squareRoot } from '../graph/arithmetic.js';
import { pullBack } from '../graph/differentiate.js';
import { ancestry, lift, rewriter, variable, type Expression } from '../graph/expression.js';
import { compileFormula } from '../script/functions.js';
import type { Quantity, Volatility } from './family.js';

/** A family's recursion, as it was built. */
export interface VarianceStep {
  readonly volatility: Volatility;
  readonly inLogs: boolean;
  readonly lagged: readonly { readonly lags: readonly Expression[]; readonly quantity: Quantity }[];
}

/** Those of a recursion's quantities that depend on the day's error are its news. */
export interface Responses {
  /** What a lasting change in the level adds to the next expected one. */
  readonly persistence: number;
  /** For each kind of news, what one unit of it adds to the expected level on each of the next days. */
  readonly impulses: (days: number) => Float64Array[];
}

export interface ResponseFormulas {
  /** @param expectations the values of the variables that the recursion's `expected` terms use */
  readonly responses: (parameters: ArrayLike<number>, expectations: ArrayLike<number>) => Responses;
  /** Each kind of news from a standardized error, on a day whose variance is one. */
  readonly news: (parameters: ArrayLike<number>, error: ArrayLike<number>) => number[];
}

export function deriveResponses(
  { volatility, inLogs, lagged }: VarianceStep,
  parameters: readonly Expression[],
  expectations: readonly Expression[],
): ResponseFormulas {
  const { level, variance } = volatility;
  const z = variable('z');
  const day = { ...volatility, shock: multiply(z, squareRoot(variance)), error: { value: z, squared: square(z) } };
  const atUnitVariance = rewriter((node) => (node === level ? lift(inLogs ? 0 : 1) : undefined));
  const values = lagged.map(({ quantity }) => quantity.value(day));
  const expected = lagged.map(({ quantity }, at) => lift(quantity.expected?.(day) ?? values[at]));
  const carried = expected.map((node) => atUnitVariance(pullBack([[node, lift(1)]], new Set([level]))(level)));
  const allLags = lagged.flatMap(({ lags }) => lags);
  const weights = allLags.map(pullBack([[level, lift(1)]], new Set(allLags)));
  const formula = compileFormula([...carried, ...weights], parameters, expectations);
  const isNews = values.map((value) => ancestry([atUnitVariance(value)]).has(z));
  const order = Math.max(...lagged.map(({ lags }) => lags.length));

  return {
    news: compileFormula(values.filter((_, at) => isNews[at]).map(atUnitVariance), parameters, [z]),
    responses(point, known) {
      const numbers = formula(point, known);
      let next = lagged.length;
      const direct = lagged.map(({ lags }) => numbers.slice(next, (next += lags.length)));
      // What the level of so many days ago adds to today's, through every quantity that it is expected to move.
      const feedback = Array.from({ length: order }, (_, lag) =>
        direct.reduce((total, own, at) => total + numbers[at] * (own[lag] ?? 0), 0),
      );
      const impulseOf = (own: readonly number[], days: number): Float64Array => {
        const impulse = new Float64Array(days);
        for (let ahead = 0; ahead < days; ahead++) {
          let total = ahead < own.length ? own[ahead] : 0;
          for (let lag = 0; lag < order && lag < ahead; lag++) total += feedback[lag] * impulse[ahead - 1 - lag];
          impulse[ahead] = total;
        }
        return impulse;
      };
      return {
        persistence: feedback.reduce((total, weight) => total + weight),
        impulses: (days) => direct.flatMap((own, at) => (isNews[at] ? [impulseOf(own, days)] : [])),
      };
    },
  };
}
