// The loops over any number of assets, where their products of determinants would underflow.
import { test } from 'vitest';
import { correlationLikelihood, targetsOf } from '../../dist/src/models/portfolio/dynamic.js';
import { advance } from '../../dist/src/models/portfolio/recurrence.js';
import { sum } from '../support/plain.js';
import { volsweep } from '../support/product.js';
import { expectNear } from '../support/realized.js';

const [DAYS, RHO] = [131, 0.9999];

test.each([30, 31])('the composite likelihood of %i nearly equal assets is the mean over their pairs', (assets) => {
  const { series } = volsweep.simulateAssets({ model: 'ccc-p1q1', assets, days: DAYS, params: { rho: RHO } });
  const errors = series.map(({ returns }) => Float64Array.from(returns));
  const evaluate = (chosen, composite) => {
    const { loglik, gradient } = correlationLikelihood(targetsOf('wasm', chosen, DAYS, false), [0.03, 0.9], composite);
    return [loglik, ...gradient.slice(0, 2)];
  };
  const pairs = errors.flatMap((one, at) => errors.slice(0, at).map((other) => evaluate([one, other], false)));
  evaluate(errors, true).forEach((found, at) =>
    expectNear(found, sum(pairs.map((pair) => pair[at])) / (assets - 1), 1e-7, `output ${at}`, DAYS),
  );
});

test.each([100, 101])('%i equally correlated assets have the known determinant and quadratic form', (assets) => {
  const rows = Array.from({ length: assets }, (_, row) => [...Array(row).fill(RHO), 1]);
  const series = rows.map(() => new Float64Array(3).fill(1));
  const measured = { series, logDeterminants: new Float64Array(3), quadratics: new Float64Array(3) };
  advance('wasm', Float64Array.from(rows.flat()), { keep: 1, shocks: [{ weight: 0, series }] }, 0, 3, [measured]);
  const largest = 1 + (assets - 1) * RHO;
  for (const found of measured.logDeterminants)
    expectNear(found, (assets - 1) * Math.log(1 - RHO) + Math.log(largest), 1e-10, 'determinant');
  for (const found of measured.quadratics) expectNear(found, assets / largest, 1e-10, 'quadratic form');
});
