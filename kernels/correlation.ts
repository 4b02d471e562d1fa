// The second stage of DCC and ADCC, unrolled over the assets for a shader, which has no arrays.
// The CPU takes the constraints and starts from here, and runs the loops of src/models/portfolio/dynamic.ts.
import { atMost, CAP, toConstraint } from './constraints.js';
import {
  add,
  log,
  multiply,
  positive,
  reciprocal,
  square,
  squareRoot,
  subtract,
  sum,
  whenNegative,
} from './graph/arithmetic.js';
import { dailyVariable, lift, variable, type Expression } from './graph/expression.js';
import type { Model } from './model.js';
import { joinReports } from './parameters.js';
import { connect, lagStates } from './recursion.js';

/**
 * `ln det Q + u′·Q⁻¹·u`, by eliminating one asset after another. A shader cannot call the CPU's Cholesky factorization,
 * so test/portfolio/backends.test.ts holds the two likelihoods to one plain formula.
 */
function deviance(matrix: readonly (readonly Expression[])[], vector: readonly Expression[]): Expression {
  const [rest, left, terms] = [matrix.map((row) => [...row]), [...vector], [] as Expression[]];
  for (let pivot = 0; pivot < rest.length; pivot++) {
    const size = positive(rest[pivot][pivot]);
    terms.push(log(size), multiply(square(left[pivot]), reciprocal(size)));
    for (let row = pivot + 1; row < rest.length; row++) {
      const slope = multiply(rest[row][pivot], reciprocal(size));
      left[row] = subtract(left[row], multiply(slope, left[pivot]));
      for (let column = pivot + 1; column <= row; column++)
        rest[row][column] = subtract(rest[row][column], multiply(slope, rest[column][pivot]));
    }
  }
  return sum(terms);
}

/**
 * `Q = (1 − a − b)·Q̄ + a·z·z′ + b·Q + g·(n·n′ − N̄)`, where `n = min(z, 0)`. The data are the z, and the statistics are
 * 1/δ and the lower triangles of Q̄ and N̄. The third parameter is δ·g, which makes the constraint the same in every window.
 * The likelihood is what the correlations add to that of the assets alone.
 */
export function correlationModel(assetCount: number, asymmetric: boolean): Model {
  const [a, b, scaledG, inverseDelta] = ['a', 'b', 'g', '1/delta'].map(variable);
  const parameters = asymmetric ? [a, b, scaledG] : [a, b];
  const g = asymmetric ? multiply(scaledG, inverseDelta) : lift(0);
  const errors = Array.from({ length: assetCount }, () => dailyVariable('z'));
  const losses = errors.map((z) => whenNegative(z, z));
  const cells = errors.map((_, row) =>
    errors.slice(0, row + 1).map((_z, column) => {
      const [mean, lossMean, lags] = [variable('mean product'), variable('mean product of losses'), lagStates(1)];
      const news = add(
        multiply(multiply(a, errors[row]), errors[column]),
        multiply(multiply(g, losses[row]), losses[column]),
      );
      const intercept = subtract(multiply(subtract(1, add(a, b)), mean), multiply(g, lossMean));
      return {
        mean,
        lossMean,
        track: connect({ lags, initial: mean, value: sum(intercept, news, multiply(b, lags[0])), expected: lags[0] }),
      };
    }),
  );
  const matrix = cells.map((row) => row.map(({ track }) => track.lags[0]));
  const diagonal = matrix.map((row, at) => positive(row[at]));
  const alone = sum(errors.map((z, at) => add(log(diagonal[at]), square(z))));
  const joint = deviance(
    matrix,
    errors.map((z, at) => multiply(z, squareRoot(diagonal[at]))),
  );
  const starts = [
    [0.004, 0.98],
    [0.015, 0.95],
    [0.05, 0.92],
    [0.02, 0.6],
  ].map(([news, memory]) => (asymmetric ? [0.8 * news, memory, 0.2 * news] : [news, memory]));

  return {
    id: `${asymmetric ? 'adcc' : 'dcc'} of ${assetCount}`,
    recursion: {
      parameters,
      statistics: [
        inverseDelta,
        ...cells.flat().map(({ mean }) => mean),
        ...cells.flat().map(({ lossMean }) => lossMean),
      ],
      observations: errors,
      expectations: [],
      tracks: cells.flat().map(({ track }) => track),
      logDensity: multiply(0.5, subtract(alone, joint)),
      mean: lift(0),
      variance: lift(1),
      residual: errors[0],
      large: true,
    },
    constraints: [...parameters, atMost(sum(parameters), CAP)].map((slack) => toConstraint(slack, parameters)),
    smooth: true,
    persistence: sum(parameters),
    rescaled: { factors: [], parameters },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    fixedStarts: () => starts,
    randomStart(_statistics, draw) {
      const [total, share] = [0.999 * (1 - draw() ** 3), 0.2 * draw() ** 3];
      return asymmetric
        ? [0.5 * total * share, total * (1 - share), 0.5 * total * share]
        : [total * share, total * (1 - share)];
    },
  };
}
