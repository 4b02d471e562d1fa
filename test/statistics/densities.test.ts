// A model is fitted by a density of kernels/, and its VaR is from a distribution of src/statistics. They must agree.
import { describe, expect, test } from 'vitest';
import { exp, square } from '../../kernels/graph/arithmetic.js';
import { variable } from '../../kernels/graph/expression.js';
import * as special from '../../kernels/graph/special.js';
import { jumpModel, MOST_JUMPS } from '../../kernels/jumps.js';
import { parameterNames } from '../../kernels/model.js';
import { joinReports } from '../../kernels/parameters.js';
import { compileFormula } from '../../kernels/script/functions.js';
import { BUILT_IN } from '../../src/models/returns/arch/parts.js';
import type { Distribution } from '../../src/statistics/distributions.js';
import { jumpDistribution, jumpMoments } from '../../src/statistics/distributions/jumps.js';
import { logGamma } from '../../src/statistics/gamma.js';
import { integrate } from './integrate.js';

const EDGES = [-6, -2.5, -1, 0, 0.4, 3];

/** The integral is cut at the kink, so that each piece is smooth. */
function expectDensityOf(distribution: Distribution, density: (z: number) => number, kink = 0): void {
  const edges = [...new Set([...EDGES, kink])].sort((left, right) => left - right);
  edges.slice(1).forEach((to, at) => {
    const from = edges[at];
    const between = (integrand: (z: number) => number): number => integrate((z) => integrand(from + z), to - from);
    expect(distribution.cdf(to) - distribution.cdf(from)).toBeCloseTo(between(density), 11);
    expect(distribution.partialMean(to) - distribution.partialMean(from)).toBeCloseTo(
      between((z) => z * density(z)),
      11,
    );
  });
}

/** The shapes reach the limits of the constraints. */
const SHAPES: Record<string, Record<string, number>[]> = {
  normal: [{}],
  t: [{ nu: 2.05 }, { nu: 6.5 }, { nu: 500 }],
  ged: [{ nu: 0.5 }, { nu: 1.4 }, { nu: 20 }],
  skewt: [
    { nu: 5, skew: -0.3 },
    { nu: 2.05, skew: 0.99 },
    { nu: 500, skew: -0.99 },
  ],
};

describe.each(Object.keys(BUILT_IN.distributions))('%s errors', (name) => {
  const density = BUILT_IN.distributions[name].density();
  const { variables, recovered } = joinReports([density]);
  const z = variable('z');
  const densityAt = compileFormula([exp(density.logDensity({ value: z, squared: square(z) }))], density.parameters, [
    z,
  ]);

  test('have the distribution and the mean absolute value of their density', () => {
    for (const shape of SHAPES[name]) {
      const fitted = compileFormula(recovered, variables)(variables.map((node) => shape[node.name]));
      const distribution = BUILT_IN.distributions[name].distribution((parameter) => shape[parameter]);
      const mode = distribution.quantile((1 - (shape.skew ?? 0)) / 2);
      expectDensityOf(distribution, (error) => densityAt(fitted, [error])[0], mode);
      if (!density.meanAbsolute) continue;
      const [meanAbsolute] = compileFormula([density.meanAbsolute], density.parameters)(fitted);
      expect(meanAbsolute).toBeCloseTo(-2 * distribution.partialMean(0), 12);
    }
  });
});

test('ln Γ is the same as an expression and as a function', () => {
  const x = variable('x');
  const formula = compileFormula([special.logGamma(x), special.logGammaHalfStep(x)], [x]);
  for (let at = 0.05; at < 100; at *= 1.3) {
    const [whole, halfStep] = formula([at]);
    expect(whole).toBeCloseTo(logGamma(at), 11);
    expect(halfStep).toBeCloseTo(logGamma(at + 0.5) - logGamma(at), 11);
  }
});

describe.each([
  { diffusion: 0.5, intensity: 0.2, mean: -1.2, variance: 1 },
  { diffusion: 0.3, intensity: 3, mean: 0.4, variance: 0.1 },
])('with $intensity jumps a day', (jumps) => {
  const model = jumpModel('arji', false, 1);
  const { parameters, statistics, observations, tracks, logDensity, variance } = model.recursion;
  const values = parameterNames(model).map((name) => ({ theta: jumps.mean, delta2: jumps.variance })[name] ?? 0);
  const states = tracks.map(({ lags }) => lags[0]);
  const formula = compileFormula(
    [exp(logDensity), variance],
    [...parameters, ...statistics],
    [...states, ...observations],
  );
  // With every statistic at one, the returns are not rescaled.
  const dayAt = (shock: number): number[] =>
    formula([...values, ...statistics.map(() => 1)], [jumps.diffusion, jumps.intensity, shock]);

  test('the mixture is that of the kernel, given that there are no more jumps than it counts', () => {
    let [probability, counted] = [Math.exp(-jumps.intensity), 0];
    for (let count = 0; count <= MOST_JUMPS; probability *= jumps.intensity / ++count) counted += probability;
    expectDensityOf(jumpDistribution(jumps, MOST_JUMPS), (shock) => dayAt(shock)[0] / counted);
  });

  test('the moments of a jump are those of its normal distribution, and give the variance of the kernel', () => {
    const moments = jumpMoments(jumps.mean, jumps.variance);
    for (const order of [2, 3, 4] as const) {
      const integrand = (u: number): number =>
        (jumps.mean + u * Math.sqrt(jumps.variance)) ** order * Math.exp((-u * u) / 2);
      expect(integrate((u) => integrand(u - 12), 24) / Math.sqrt(2 * Math.PI)).toBeCloseTo(moments[order], 11);
    }
    expect(dayAt(0)[1]).toBeCloseTo(jumps.diffusion + jumps.intensity * moments[2], 14);
  });
});
