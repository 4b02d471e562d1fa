// The quantiles and tail means of a plugin's distribution, from its density alone.
import type { Density } from '../../../../kernels/distribution/density.js';
import { HALF_LINE } from '../../../../kernels/distribution/pieces.js';
import { exp, square } from '../../../../kernels/graph/arithmetic.js';
import { dailyVariable } from '../../../../kernels/graph/expression.js';
import { joinReports } from '../../../../kernels/parameters.js';
import { compileFilter, compileFormula } from '../../../../kernels/script/functions.js';
import type { Distribution } from '../../../statistics/distributions.js';
import { invertCdf, logOdds } from '../../../statistics/inversion.js';

/** Gives the distribution for a fit's reported parameters. */
export function integratedDistribution(density: Density): (parameter: (name: string) => number) => Distribution {
  const error = dailyVariable('z');
  const densities = compileFilter(
    { parameters: density.parameters, statistics: [], observations: [error] },
    [exp(density.logDensity({ value: error, squared: square(error) }))],
    [],
  );
  const { variables, recovered } = joinReports([density]);
  const toFitted = compileFormula(recovered, variables);
  const [errors, into] = [new Float64Array(HALF_LINE.length), [new Float64Array(HALF_LINE.length)]];

  return (parameter) => {
    const point = toFitted(variables.map(({ name }) => parameter(name)));
    /** The probability or the partial mean of the tail that z is in. Going outwards, a small one keeps its digits. */
    const tail = (z: number, moment: 0 | 1): number => {
      if (!Number.isFinite(z)) return 0;
      for (let at = 0; at < errors.length; at++) errors[at] = z + (z > 0 ? 1 : -1) * HALF_LINE[at].size;
      const [values] = densities(point, [], errors, errors.length, { into }).paths;
      let total = 0;
      // A formula may overflow so far out that the density is nothing.
      for (let at = 0; at < errors.length; at++)
        total += HALF_LINE[at].weight * (values[at] || 0) * (moment ? errors[at] : 1);
      return total;
    };
    const cdf = (z: number): number => (z > 0 ? 1 - tail(z, 0) : tail(z, 0));
    return {
      cdf,
      quantile: (level) => invertCdf(cdf, level, { guess: logOdds(level) / 2, centre: 0, width: 1 }),
      partialMean: (z) => (z > 0 ? -tail(z, 1) : tail(z, 1)),
    };
  };
}
