// The kernels of mem32 and hf16 on every back end: at fixed parameters, and in sweeps.
import { beforeAll, describe, expect, test } from 'vitest';
import { moments, sum } from '../support/plain.js';
import { askScript, describeWithGpu, findGpu, scratchPaths } from '../support/product.js';
import {
  betaTFilter,
  cut,
  expectNear,
  jumpFilter,
  meanOf,
  memPath,
  memVariables,
  rowsOf,
  simulatedSeries,
  sweepQuietly,
} from '../support/realized.js';
import { sp500 } from '../support/series.js';

const sample = await simulatedSeries(scratchPaths()('bars.csv'), 1100);
const gpu = await findGpu();

const regressors = ['leverage', 'overnight', 'intensity', 'range', 'jump'];
const MEM = { omega: 0.1, alpha: 0.3, beta: 0.6 };
const ARJI = {
  mu: 0.03,
  omega: 0.02,
  alpha: -3.5,
  beta: 0.9,
  lambda0: 0.04,
  rho: 0.9,
  gamma: 0.4,
  theta: -0.5,
  delta2: 0.6,
};

/** As they are fitted, in a window's own scale. */
const VALUES = {
  mem: MEM,
  'mem+overnight+jump': { ...MEM, gamma_overnight: 0.02, gamma_jump: -0.03 },
  [['mem', ...regressors].join('+')]: {
    ...MEM,
    ...Object.fromEntries(regressors.map((name, at) => [`gamma_${name}`, 0.02 - 0.008 * at])),
  },
  arji: ARJI,
  garji: { ...ARJI, alpha_j: -0.3, alpha_a: 0.8, alpha_aj: -0.2 },
  'beta-t-garch': { mu: 0.03, omega: 0.05, alpha: 0.1, beta: 0.84, '1/nu': 0.15 },
};

/** Odd in number, and one beyond the 1,000 turns where a gpu.js loop stops. */
const WINDOWS = [
  { start: 3, length: 500 },
  { start: 40, length: 1051 },
  { start: 700, length: 50 },
];

/** Gives the plain log-likelihood of a window, as a function of the parameters. */
function plainLikelihood(id, { start, length }, statistics) {
  const window = cut(sample, start, start + length);
  const standardized = (values) => {
    const deviation = Math.sqrt(moments(values).variance);
    return values.map((value) => value / deviation);
  };
  const returns = standardized(window.returns);
  if (id === 'beta-t-garch') return (values) => betaTFilter({ ...values, nu: 1 / values['1/nu'] }, returns).loglik;
  if (!id.startsWith('mem')) return (values) => jumpFilter(values, returns).loglik;
  const raw = memVariables(window);
  const level = meanOf(raw.y);
  const y = raw.y.map((value) => value / level);
  const variables = { y, ...Object.fromEntries(regressors.map((name) => [name, standardized(raw[name])])) };
  // The kernel holds only the part of the Gamma likelihood that μ moves, at the window's guess of the shape.
  return (values) => {
    const path = memPath(values, variables);
    return -statistics.at(-1) * sum(y.map((value, day) => Math.log(path[day]) + value / path[day] - 1));
  };
}

const STEP = 1e-6;

// Errors are relative to the value, or to the number of days if that is larger.
const BACKENDS = [
  { backend: 'cpu', suite: describe, loglik: 1e-12, gradient: 1e-6 },
  { backend: 'gpu', suite: (title, body) => describeWithGpu(gpu, title, body), loglik: 2e-6, gradient: 1e-4 },
];

for (const { backend, suite, ...tolerance } of BACKENDS) {
  suite(`the ${backend} back end`, () => {
    let results;
    beforeAll(async () => {
      const batches = Object.entries(VALUES).map(([id, parameters]) => ({
        id,
        points: WINDOWS.map((window) => ({ ...window, parameters })),
      }));
      results = await askScript('realized-evaluate.js', { backend, sample, regressors, batches });
    });

    test.each(Object.entries(VALUES))(
      'has the plain likelihood of %s, and its differences as gradient',
      (id, values) => {
        WINDOWS.forEach((window, at) => {
          const { statistics, loglik, gradient } = results[id][at];
          const plain = plainLikelihood(id, window, statistics);
          expectNear(loglik, plain(values), tolerance.loglik, `${window.length} days`, window.length);
          expect(Object.keys(gradient).sort()).toEqual(Object.keys(values).sort());
          for (const [name, value] of Object.entries<number>(values)) {
            const slope =
              (plain({ ...values, [name]: value + STEP }) - plain({ ...values, [name]: value - STEP })) / (2 * STEP);
            expectNear(gradient[name], slope, tolerance.gradient, `${name}, ${window.length} days`, window.length);
          }
        });
      },
    );
  });
}

describeWithGpu(gpu, 'a sweep on the GPU', () => {
  test.each([
    ['multiplicative error models', { space: 'mem32', regressors: ['leverage', 'range'] }, 400, cut(sample, 0, 405)],
    ['jump models', { models: ['garji', 'arji'] }, 600, sp500(1500, 601)],
    // Two blocks, so that the kinds take turns on the device.
    ['a mixture of kinds', { models: ['har', 'mem', 'mem+range', 'beta-t-garch'] }, 400, cut(sample, 0, 433)],
  ])("agrees with the CPU's for %s", async (_title, choice, window, data) => {
    const options = { ...choice, window };
    const [onGpu, onCpu] = [
      await sweepQuietly(data, { ...options, backend: 'gpu' }),
      await sweepQuietly(data, options),
    ];
    const [fits, forecasts] = [rowsOf(onCpu, 'fits'), rowsOf(onCpu, 'forecasts')];
    expect(onGpu.summary()).toMatchObject({ fits: fits.length, failed: 0 });
    rowsOf(onGpu, 'fits').forEach(({ model, backend, loglik }, row) => {
      // A lost device would leave the work to the CPU, which agrees with itself.
      if (model !== 'har') expect(backend).toBe('gpu');
      expect(Math.abs(loglik - fits[row].loglik), model).toBeLessThan(0.01);
    });
    rowsOf(onGpu, 'forecasts').forEach(({ model, variance }, row) =>
      expectNear(variance, forecasts[row].variance, 0.02, model),
    );
  });
});
