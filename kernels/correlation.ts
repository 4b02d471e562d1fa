// The second stage of DCC and ADCC: the step of one cell of the matrix, and the model of one pair of assets.
// The CPU takes the constraints and starts from here, and runs the loops of src/models/portfolio/dynamic.ts.
import { atLeast, atMost, CAP, toConstraint, toIdentification } from './constraints.js';
import {
  add,
  divide,
  log,
  multiply,
  positive,
  square,
  squareRoot,
  subtract,
  sum,
  whenNegative,
} from './graph/arithmetic.js';
import { dailyVariable, lift, variable, type Expression } from './graph/expression.js';
import type { Model } from './model.js';
import { joinReports } from './parameters.js';
import { raise } from './raise.js';
import { connect, lagStates, type Track } from './recursion.js';

/** With a + δ·g below this the correlations hardly move. */
const LEAST_RESPONSE = 1e-4;

/** A cell of Q, with its means in Q̄ and N̄. */
export interface Cell {
  /** Which of the two assets its row and its column are. */
  readonly assets: readonly [number, number];
  readonly mean: Expression;
  readonly lossMean: Expression;
  readonly track: Track;
}

export interface CorrelationModel extends Model {
  /** The first asset's, the pair's and the second asset's. */
  readonly cells: readonly Cell[];
}

/** A cell of Q as a correlation. */
export const correlationOf = (cell: Expression, first: Expression, second: Expression): Expression =>
  divide(cell, squareRoot(multiply(positive(first), positive(second))));

/** What a correlation adds to the log density of two standardized errors. No large terms cancel in this form. */
function pairDensity(rho: Expression, [first, second]: readonly Expression[]): Expression {
  const rest = positive(subtract(1, square(rho)));
  const excess = subtract(multiply(rho, add(square(first), square(second))), multiply(2, multiply(first, second)));
  return multiply(-0.5, add(log(rest), divide(multiply(rho, excess), rest)));
}

/**
 * `Q = (1 − a − b)·Q̄ + a·z·z′ + b·Q + g·(n·n′ − N̄)`, where `n = min(z, 0)`. The data are the z, and the one statistic is
 * 1/δ. The third parameter is δ·g, which makes the constraint the same in every window.
 * The likelihood is what the correlation adds to that of the assets alone.
 */
export function correlationModel(asymmetric: boolean): CorrelationModel {
  const [a, b, scaledG, inverseDelta] = ['a', 'b', 'g', '1/delta'].map(variable);
  const parameters = asymmetric ? [a, b, scaledG] : [a, b];
  const g = asymmetric ? multiply(scaledG, inverseDelta) : lift(0);
  const errors = [dailyVariable('z'), dailyVariable('z')];
  const losses = errors.map((z) => whenNegative(z, z));
  const cellOf = (row: number, column: number): Cell => {
    const [mean, lossMean, lags] = [variable('mean product'), variable('mean product of losses'), lagStates(1)];
    const news = add(
      multiply(a, multiply(errors[row], errors[column])),
      multiply(g, multiply(losses[row], losses[column])),
    );
    const intercept = subtract(multiply(subtract(1, add(a, b)), mean), multiply(g, lossMean));
    const value = sum(intercept, news, multiply(b, lags[0]));
    return { assets: [row, column], mean, lossMean, track: connect({ lags, initial: mean, value, expected: lags[0] }) };
  };
  const cells = [cellOf(0, 0), cellOf(0, 1), cellOf(1, 1)];
  const [first, between, second] = cells.map(({ track }) => track.lags[0]);
  const starts = [
    [0.004, 0.98],
    [0.015, 0.95],
    [0.05, 0.92],
    [0.008, 0.85],
    [0.02, 0.6],
    [0.02, 0.05],
  ].map(([news, memory]) => (asymmetric ? [0.5 * news, memory, 0.5 * news] : [news, memory]));

  return {
    id: asymmetric ? 'adcc' : 'dcc',
    cells,
    recursion: {
      parameters,
      statistics: [inverseDelta],
      observations: errors,
      expectations: [],
      tracks: cells.map(({ track }) => track),
      logDensity: pairDensity(correlationOf(between, first, second), errors),
      mean: lift(0),
      variance: lift(1),
      residual: errors[0],
      large: true,
    },
    constraints: [...parameters, atMost(sum(parameters), CAP)].map((slack) => toConstraint(slack, parameters)),
    identification: toIdentification(
      [{ names: [b.name], needs: atLeast(asymmetric ? add(a, scaledG) : a, LEAST_RESPONSE) }],
      parameters,
    ),
    smooth: true,
    persistence: sum(parameters),
    rescaled: { factors: [], parameters },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    randomStartShare: 0,
    fixedStarts: () => starts,
    randomStart(_statistics, draw) {
      const [total, share] = [0.999 * (1 - raise(draw(), 3)), 0.2 * raise(draw(), 3)];
      return asymmetric
        ? [0.5 * total * share, total * (1 - share), 0.5 * total * share]
        : [total * share, total * (1 - share)];
    },
  };
}
