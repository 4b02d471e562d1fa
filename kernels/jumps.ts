// Maheu and McCurdy's GARCH with jumps whose intensity is autoregressive, as Lilla uses it.
import { dataColumns, inputsOf } from './columns.js';
import { atLeast, atMost, between, CAP, INTERCEPT_FLOOR, toConstraint, toIdentification } from './constraints.js';
import {
  add,
  divide,
  exp,
  log,
  multiply,
  reciprocal,
  square,
  squareRoot,
  subtract,
  sum,
  whenNegative,
} from './graph/arithmetic.js';
import { dailyVariable, lift, variable, type Expression } from './graph/expression.js';
import { JUMP_STARTS, randomJumpStart, withDriftingIntensity, withOtherGains, type JumpStart } from './jump-starts.js';
import type { Model } from './model.js';
import { joinReports } from './parameters.js';
import { pathStepOf } from './paths.js';
import { connect, lagStates, type Recursion } from './recursion.js';
import { startUpInputs } from './start-up.js';

export const MOST_JUMPS = 10;

/** Of each term in the logarithm of the weight on news. */
const LARGEST_ALPHA = 12;
/** Past this the likelihood is so flat that a search may end short of the limit. */
const LARGEST_IDENTIFIED_ALPHA = 11;

/**
 * The density of a shock, times `e^λ·√(2π)`, and the expected number of jumps once it is seen. Quantiles need the normal
 * distribution function, which no kernel has, so src/statistics/distributions/jumps.ts has the same mixture.
 * test/statistics/densities.test.ts holds the two together.
 */
function mixture(
  shock: Expression,
  diffusion: Expression,
  intensity: Expression,
  theta: Expression,
  delta2: Expression,
): { density: Expression; jumps: Expression } {
  const compensated = add(shock, multiply(intensity, theta));
  const terms: Expression[] = [];
  for (let count = 0, poisson = lift(1); count <= MOST_JUMPS; count++) {
    const precision = reciprocal(add(diffusion, multiply(count, delta2)));
    const distance = square(subtract(compensated, multiply(count, theta)));
    terms.push(multiply(multiply(poisson, squareRoot(precision)), exp(multiply(-0.5, multiply(distance, precision)))));
    poisson = multiply(poisson, multiply(1 / (count + 1), intensity));
  }
  const density = sum(terms);
  return { density, jumps: divide(sum(terms.map((term, count) => multiply(count, term))), density) };
}

/** The number of jumps that a uniform draw stands for. As in the forecast, the chances of 0 to 10 are scaled to sum to one. */
function countJumps(uniform: Expression, intensity: Expression): Expression {
  const totals = [lift(1)];
  for (let count = 1, poisson = lift(1); count <= MOST_JUMPS; count++)
    totals.push(add(totals[count - 1], (poisson = multiply(poisson, multiply(1 / count, intensity)))));
  const drawn = multiply(uniform, totals[MOST_JUMPS]);
  return sum(totals.slice(0, -1).map((total) => whenNegative(subtract(total, drawn), 1)));
}

/** The variance of a day without jumps, and a constraint that keeps it above `least` once it starts there. */
export function diffusionOf({ recursion }: Model, least: number): { variance: Expression; floor: Expression } {
  const [omega, beta] = ['omega', 'beta'].flatMap((name) => recursion.parameters.filter((node) => node.name === name));
  return { variance: recursion.tracks[0].lags[0], floor: atLeast(omega, multiply(least, subtract(1, beta))) };
}

/**
 * Given j jumps, Poisson with mean λ, a return is normal with mean `mu + (j − λ)·theta` and variance `h + j·delta2`.
 * With N the expected j once it is seen, `λ ← lambda0 + rho·λ + gamma·(N − λ)` and
 * `h ← omega + exp(alpha + alpha_j·N + 1{e < 0}·(alpha_a + alpha_aj·N))·e² + beta·h`.
 * @param feedback false for ARJI, in which alpha_j, alpha_a and alpha_aj are zero
 */
export function jumpModel(id: string, feedback: boolean, columnCount: number): Model {
  const [mu, omega, alpha, beta, lambda0, rho, gamma, theta, delta2] = [
    'mu',
    'omega',
    'alpha',
    'beta',
    'lambda0',
    'rho',
    'gamma',
    'theta',
    'delta2',
  ].map(variable);
  const feedbacks = feedback ? ['alpha_j', 'alpha_a', 'alpha_aj'].map(variable) : [];
  const [byJumps = lift(0), byLoss = lift(0), byBoth = lift(0)] = feedbacks;
  const parameters = [mu, omega, alpha, ...feedbacks, beta, lambda0, rho, gamma, theta, delta2];
  const columns = dataColumns(columnCount);
  const [{ scaled, mean: windowMean, factor }] = columns;
  const startUp = startUpInputs(windowMean);

  const [[diffusion], [intensity]] = [lagStates(1), lagStates(1)];
  const shock = subtract(scaled, mu);
  const { density, jumps } = mixture(shock, diffusion, intensity, theta, delta2);
  const onGain = (count: Expression): Expression => add(alpha, multiply(byJumps, count));
  const extraOnLoss = (count: Expression): Expression => add(byLoss, multiply(byBoth, count));
  const news = multiply(exp(add(onGain(jumps), whenNegative(shock, extraOnLoss(jumps)))), square(shock));
  // After a gain and after a loss, without a jump and with one. Each adds the next alpha, which is lost if it vanishes.
  const logWeights = [alpha, add(alpha, byJumps), add(alpha, byLoss), sum(alpha, feedbacks)];
  const meanRate = divide(lambda0, subtract(1, rho));
  const variance = add(diffusion, multiply(intensity, add(square(theta), delta2)));
  const powers = new Map([
    [mu, factor],
    [theta, factor],
    [omega, square(factor)],
    [delta2, square(factor)],
  ]);

  const start = (mean: number, from: JumpStart): number[] => {
    const newsWeight = from.news * (feedback ? (1 + Math.exp(from.afterLoss)) / 2 : 1);
    const intercept = Math.max(0.002, (1 - from.share) * (1 - from.memory) - newsWeight);
    const arrival = [from.rate * (1 - from.rho), from.rho, from.gamma];
    const spread = Math.max(0.005, from.share / from.rate - from.theta ** 2);
    return [
      mean,
      intercept,
      Math.log(from.news),
      ...(feedback ? [0, from.afterLoss, 0] : []),
      from.memory,
      ...arrival,
      from.theta,
      spread,
    ];
  };

  const recursion: Recursion = {
    parameters,
    ...inputsOf(columns, startUp.statistics),
    expectations: [],
    tracks: [
      connect({
        lags: [diffusion],
        initial: startUp.variance(windowMean),
        value: sum(omega, multiply(beta, diffusion), news),
        expected: diffusion,
      }),
      connect({
        lags: [intensity],
        initial: meanRate,
        value: sum(lambda0, multiply(subtract(rho, gamma), intensity), multiply(gamma, jumps)),
        expected: intensity,
      }),
    ],
    logDensity: subtract(log(density), add(intensity, 0.5 * Math.log(2 * Math.PI))),
    mean: mu,
    variance,
    details: { jump_intensity: intensity, diffusion_share: divide(diffusion, variance) },
    residual: divide(shock, squareRoot(variance)),
  };

  return {
    id,
    recursion,
    ownStep() {
      const [normal, uniform] = ['normal', 'uniform'].map(dailyVariable);
      const count = countJumps(uniform, intensity);
      const spread = squareRoot(add(diffusion, multiply(count, delta2)));
      const drawn = add(multiply(subtract(count, intensity), theta), multiply(spread, normal));
      return pathStepOf(recursion, [normal, uniform], [drawn]);
    },
    constraints: [
      ...[omega, delta2].map((node) => atLeast(node, INTERCEPT_FLOOR)),
      ...[alpha, ...feedbacks].flatMap((node) => between(node, -LARGEST_ALPHA, LARGEST_ALPHA)),
      ...between(beta, 0, CAP),
      atLeast(lambda0, 1e-6),
      gamma,
      atLeast(rho, gamma),
      atMost(rho, CAP),
    ].map((slack) => toConstraint(slack, parameters)),
    identification: toIdentification(
      [
        ...[alpha, ...feedbacks].flatMap((node, at) =>
          [
            ...between(node, -LARGEST_IDENTIFIED_ALPHA, LARGEST_IDENTIFIED_ALPHA),
            atLeast(logWeights[at], -LARGEST_IDENTIFIED_ALPHA),
          ].map((needs) => ({
            names: [node.name],
            needs,
          })),
        ),
        // A constant intensity shows only their ratio.
        { names: [lambda0.name, rho.name], needs: gamma },
      ],
      parameters,
    ),
    smooth: true,
    // That of h, at the mean number of jumps, with gains and losses equally likely.
    persistence: add(
      beta,
      multiply(0.5, add(exp(onGain(meanRate)), exp(add(onGain(meanRate), extraOnLoss(meanRate))))),
    ),
    rescaled: {
      factors: columns.map((column) => column.factor),
      parameters: parameters.map((node) => multiply(node, powers.get(node) ?? 1)),
    },
    report: joinReports([{ parameters }]),
    expect: () => [],
    unsignedColumns: [],
    meanLags: 0,
    // The highest maximum draws one start in ten or fewer on many windows. GARJI has two kinds of perturbation.
    coldStarts: feedback ? 12 : 20,
    coldPerturbations: feedback ? 12 : 4,
    randomStartShare: 0.05,
    mayBeChaotic: true,
    fixedStarts: ([mean]) => JUMP_STARTS.map((from) => start(mean, from)),
    largePerturbation: (point, draw) =>
      (feedback && draw() < 0.5 ? withOtherGains : withDriftingIntensity)(point, draw),
    randomStart: ([mean], draw) => start(mean, randomJumpStart(draw)),
  };
}
