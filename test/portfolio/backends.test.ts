// The multivariate likelihoods on every back end: at fixed parameters, and in sweeps.
import { beforeAll, describe, expect, test } from 'vitest';
import { sum } from '../support/plain.js';
import { askScript, describeWithGpu, findGpu, volsweep } from '../support/product.js';
import { expectNear, rowsOf, sweepQuietly } from '../support/realized.js';
import { daysOf, deltaOf, dot, dynamicCorrelations, latentCovariances, logDensity, transpose } from './plain.js';
import { assetsOf } from './samples.js';

const gpu = await findGpu();

const [START, LENGTH, STEP] = [7, 301, 1e-6];
const series = assetsOf(5, START + LENGTH).map(({ name, returns }) => {
  const size = Math.sqrt(dot(returns.slice(START), returns.slice(START)) / LENGTH);
  return { name, returns: returns.map((value) => value / size) };
});
const names = series.map(({ name }) => name);
const days = daysOf(series).slice(START);
const delta = deltaOf(days);

const DCC = { a: 0.04, b: 0.9 };
const ADCC = { ...DCC, g: 0.03 };
// The last loading is so large that its asset starts from the floor.
const OWN = Object.fromEntries(
  names.flatMap((name, at) =>
    Object.entries({ loading: [0.6, -0.3, 0.5, 0.7, 1.1][at], omega: 0.05, alpha1: 0.04 + at / 100, beta1: 0.85 }).map(
      ([part, value]) => [`${name}.${part}`, value],
    ),
  ),
);
const POINTS = {
  'dcc-p1q1': DCC,
  'adcc-p1q1': ADCC,
  'dcc-p1q1-cl': DCC,
  'adcc-p1q1-cl': ADCC,
  'hrs-p0q1': { ...OWN, 'factor.alpha1': 0.2 },
  'hrs-p2q2': { ...OWN, 'factor.alpha1': 0.05, 'factor.alpha2': 0.04, 'factor.beta1': 0.5, 'factor.beta2': 0.3 },
};

/** The kernels' g is δ·g, and their likelihood is what the correlations add. */
function plain(id, values) {
  if (id.startsWith('hrs')) {
    const path = latentCovariances(days, LENGTH, values, names);
    return sum(days.map((returns, day) => logDensity(path[day], returns)));
  }
  const gainOf = (errors) => {
    const path = dynamicCorrelations(errors, LENGTH, { ...values, g: (values.g ?? 0) / delta });
    return sum(errors.map((z, day) => logDensity(path[day], z) + 0.5 * (z.length * Math.log(2 * Math.PI) + dot(z, z))));
  };
  if (!id.endsWith('-cl')) return gainOf(days);
  const columns = transpose(days);
  const pairs = columns.flatMap((one, at) => columns.slice(0, at).map((other) => transpose([one, other])));
  return sum(pairs.map(gainOf)) / (names.length - 1);
}

// Errors are relative to the value, or to the number of days if that is larger.
const DOUBLE = { suite: describe, loglik: 1e-12, gradient: 1e-6 };
const BACKENDS = [
  { backend: 'cpu', points: POINTS, ...DOUBLE },
  {
    backend: 'gpu',
    points: POINTS,
    suite: (title, body) => describeWithGpu(gpu, title, body),
    loglik: 2e-6,
    gradient: 1e-4,
  },
];

for (const { backend, points, suite, ...tolerance } of BACKENDS) {
  suite(`the ${backend} likelihoods`, () => {
    let results;
    beforeAll(async () => {
      const columns = series.map(({ returns }) => returns);
      results = await askScript('../portfolio/evaluate.js', { backend, columns, names, start: START, points });
    });

    test.each(Object.entries(points))('have the plain value for %s, and its differences as gradient', (id, values) => {
      const { loglik, gradient } = results[id];
      expectNear(loglik, plain(id, values), tolerance.loglik, 'loglik', LENGTH);
      expect(Object.keys(gradient).sort()).toEqual(Object.keys(values).sort());
      for (const [name, value] of Object.entries<number>(values)) {
        const [above, below] = [STEP, -STEP].map((step) => plain(id, { ...values, [name]: value + step }));
        expectNear(gradient[name], (above - below) / (2 * STEP), tolerance.gradient, name, LENGTH);
      }
    });
  });
}

describeWithGpu(gpu, 'the correlations of 40 assets', () => {
  test("have the CPU's likelihoods on the GPU", async () => {
    const { series: wide } = volsweep.simulateAssets({ model: 'adcc-p1q1', assets: 40, days: 150, seed: 3 });
    const points = { 'adcc-p1q1': ADCC, 'dcc-p1q1-cl': DCC };
    const request = {
      columns: wide.map(({ returns }) => [...returns]),
      names: wide.map(({ name }) => name),
      start: 0,
      points,
    };
    const [found, exact] = await Promise.all(
      ['gpu', 'cpu'].map((backend) => askScript('../portfolio/evaluate.js', { ...request, backend })),
    );
    for (const id of Object.keys(points)) {
      expectNear(found[id].loglik, exact[id].loglik, 1e-5, id);
      for (const name of Object.keys(points[id]))
        expectNear(found[id].gradient[name], exact[id].gradient[name], 1e-4, name);
    }
  });
});

describeWithGpu(gpu, 'a multivariate sweep on the GPU', () => {
  test('leaves the correlations of near twins to the CPU, and does not blame the device', async () => {
    const [one, other] = assetsOf(2, 402);
    const twin = { ...one, name: 'twin', returns: one.returns.map((value, day) => value + 0.01 * other.returns[day]) };
    const warnings = [];
    const onNotice = ({ level, message }) => level === 'warn' && warnings.push(message);
    const [onGpu, onCpu] = await Promise.all(
      ['gpu', 'cpu'].map((backend) =>
        volsweep.sweep([one, twin], { models: ['dcc-p1q1'], window: 400, backend, onNotice }),
      ),
    );
    expect(warnings).toEqual([]);
    const fits = rowsOf(onCpu, 'fits');
    rowsOf(onGpu, 'fits').forEach(({ backend, status }, row) =>
      expect([backend, status]).toEqual(['gpu', fits[row].status]),
    );
  });

  test("agrees with the CPU's", async () => {
    const models = ['eqma-50', 'dcc-p1q1', 'dcc-p1q1-cl', 'adcc-p1q1', 'ogarch-p1q1', 'dp-p1q1', 'hrs-p1q1'];
    const [data, options] = [assetsOf(3, 1105), { models, window: 1100, refitEvery: 3 }];
    const [onGpu, onCpu] = [
      await sweepQuietly(data, { ...options, backend: 'gpu' }),
      await sweepQuietly(data, options),
    ];
    const [fits, forecasts] = [rowsOf(onCpu, 'fits'), rowsOf(onCpu, 'forecasts')];
    expect(onGpu.summary().failed).toBe(0);
    rowsOf(onGpu, 'fits').forEach(({ model, backend, estimation_loglik }, row) => {
      // A lost device would leave the work to the CPU, which agrees with itself.
      expect(backend).toBe(model === 'eqma-50' ? 'cpu' : 'gpu');
      expect(Math.abs(estimation_loglik - fits[row].estimation_loglik), model).toBeLessThan(0.01);
    });
    rowsOf(onGpu, 'forecasts').forEach(({ model, variance }, row) =>
      expectNear(variance, forecasts[row].variance, 0.01, model),
    );
  });
});
