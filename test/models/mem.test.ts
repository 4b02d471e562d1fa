import { readFileSync } from 'node:fs';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { sum } from '../support/plain.js';
import { estimatesOf, scratchPaths, volsweep } from '../support/product.js';
import {
  area,
  cut,
  expectNear,
  gammaLogDensities,
  meanOf,
  memPath,
  memVariables,
  normalDensity,
  rowsOf,
  simulatedSeries,
  sweepQuietly,
  withColumns,
} from '../support/realized.js';
import { normalDraws, parseCsv } from '../support/series.js';

const WINDOW = 250;
const series = await simulatedSeries(scratchPaths()('bars.csv'), WINDOW + 9);

describeWithShared('mem32 on SPY', () => {
  test('matches the reference', async () => {
    const data = volsweep.readSeries(sharedPath('data/spy-daily-2018-2020.csv'), { realized: true }).series;
    const run = await sweepQuietly(data, { space: 'mem32' });
    const reference = parseCsv(readFileSync(sharedPath('reference/mem32-spy.csv'), 'utf8'));
    expect(reference).toHaveLength(96);
    expect(run.summary().failed).toBe(0);
    const origins = [...new Set(reference.map(({ origin }) => origin))];
    const tables = ['fits', 'forecasts'].map((table) => rowsOf(run, table, { origins }));
    for (const known of reference) {
      const [fit, { forecast }] = tables.map((rows) =>
        rows.find(({ model, origin }) => model === known.model && origin === known.origin),
      );
      const label = `${known.model} ${known.origin}`;
      expect(Math.abs(fit.loglik - Number(known.loglik)), label).toBeLessThan(0.01);
      expectNear(forecast, Number(known.forecast), 0.002, label);
      for (const name of ['shape', 'kappa']) expectNear(fit[name], Number(known[name]), 0.002, label);
      for (const name of ['fic_mse', 'fic_mae']) expectNear(fit[name], Number(known[name]), 0.02, label);
    }
  });
});

const moved = (parameters, name, step) => ({ ...parameters, [name]: parameters[name] + step });

describe('a sweep of multiplicative error models', () => {
  test.each([false, true])(
    'has the plain likelihood, kappa and forecasts between refits (expanding: %s)',
    async (expanding) => {
      const run = await sweepQuietly(series, { space: 'mem32', window: WINDOW, refitEvery: 4, expanding });
      const [fits, forecasts, estimate] = [
        rowsOf(run, 'fits'),
        rowsOf(run, 'forecasts'),
        estimatesOf(run.table('params')),
      ];
      expect([fits.length, forecasts.length]).toEqual([3 * 32, 10 * 32]);
      for (const { model, origin, nobs, k, loglik, kappa } of fits) {
        const stop = series.dates.indexOf(origin) + 1;
        expect([nobs, k]).toEqual([expanding ? stop : WINDOW, 3 + model.split('+').length]);
        const [days, parameters] = [cut(series, stop - nobs, stop + 3), estimate(model, origin)];
        const variables = memVariables(days);
        const path = memPath(parameters, variables, nobs);
        const atShape = (shape) => sum(gammaLogDensities(variables.y.slice(0, nobs), path, shape));
        expect(loglik).toBeCloseTo(atShape(parameters.shape), 7);
        for (const factor of [0.9999, 1.0001]) expect(atShape(factor * parameters.shape)).toBeLessThan(loglik);
        expectNear(
          kappa ** 2,
          meanOf(days.returns.slice(0, nobs).map((value, day) => (value / path[day]) ** 2)),
          1e-10,
        );
        days.dates.slice(nobs - 1).forEach((date, later) => {
          const row = forecasts.find((other) => other.model === model && other.origin === date);
          expectNear(row.forecast, path[nobs + later], 1e-10, model);
          expectNear(row.variance, (kappa * path[nobs + later]) ** 2, 1e-10, model);
        });
      }
    },
  );

  test("has the plain focused criteria, for the user's own regressors too", async () => {
    const data = withColumns(cut(series, 0, WINDOW), {
      news: Array.from({ length: WINDOW }, normalDraws(5)).map((value) => 900 + 40 * value),
    });
    const run = await sweepQuietly(data, { space: 'mem32', regressors: ['news', 'range', 'leverage'], window: WINDOW });
    const names = ['leverage', 'range', 'news'];
    const [narrow, wide] = ['mem', 'mem+leverage+range+news'].map((id) =>
      estimatesOf(run.table('params'))(id, data.dates.at(-1)),
    );
    const { shape, ...shared } = narrow;
    const point = { ...shared, ...Object.fromEntries(names.map((name) => [`gamma_${name}`, 0])) };
    const variables = memVariables(data);
    const scores = new Matrix(
      Object.keys(point).map((name) => {
        const [up, down] = [1e-7, -1e-7].map((step) => memPath(moved(point, name, step), variables));
        return variables.y.map((_, day) => Math.log(up[day] / down[day]) / 2e-7);
      }),
    );
    const B = scores.mmul(scores.transpose()).mul(shape / WINDOW);
    const precision = inverse(inverse(B).subMatrix(3, 5, 3, 5));
    const D = Matrix.columnVector(names.map((name) => Math.sqrt(WINDOW) * wide[`gamma_${name}`]));
    const gap = 1 - narrow.alpha - narrow.beta;
    const byShared = Matrix.columnVector([1 / gap, narrow.omega / gap ** 2, narrow.omega / gap ** 2]);
    const byGamma = Matrix.columnVector(names.map((name) => (variables[name].at(-1) - meanOf(variables[name])) / gap));
    const response = inverse(B.subMatrix(0, 2, 0, 2)).mmul(byShared);
    const nu = B.subMatrix(3, 5, 0, 2).mmul(response).sub(byGamma);

    const fits = rowsOf(run, 'fits');
    expect(fits).toHaveLength(8);
    for (const { model, fic_mse, fic_mae } of fits) {
      const kept = model
        .split('+')
        .slice(1)
        .map((name) => names.indexOf(name));
      const pi = kept.length > 0 ? Matrix.eye(3).subMatrixRow(kept) : undefined;
      const G =
        pi
          ?.transpose()
          .mmul(inverse(precision.selection(kept, kept)))
          .mmul(pi) ?? Matrix.zeros(3, 3);
      const bias = nu.dot(Matrix.eye(3).sub(G.mmul(precision)).mmul(D));
      const spread = Math.sqrt(byShared.dot(response) + nu.dot(G.mmul(nu)));
      expectNear(fic_mse, bias ** 2 + 2 * nu.dot(G.mmul(nu)), 1e-5, model);
      expectNear(
        fic_mae,
        2 * bias * area(normalDensity, 0, bias / spread) + 2 * spread * normalDensity(bias / spread),
        1e-5,
        model,
      );
    }
  });

  test('fails only the subsets with a regressor that is constant in a window', async () => {
    const data = withColumns(series, { event: series.returns.map((_, day) => Number(day < 3)) });
    const run = await sweepQuietly(data, { space: 'mem32', regressors: ['event', 'range'], window: WINDOW });
    const reason = 'the regressor event is constant in this window';
    expect(
      rowsOf(run, 'fits', { origins: [data.dates.at(-1)] }).map((row) => [row.model, row.reason, row.fic_mse]),
    ).toEqual([
      ['mem', null, null],
      ['mem+range', null, null],
      ['mem+event', reason, null],
      ['mem+range+event', reason, null],
    ]);
  });
});

test("fit finds a maximum, with the standard errors of the plain likelihood's curvature", async () => {
  const result = await volsweep.fit(series, { model: 'mem+leverage+range' });
  if (result.status !== 'converged') throw new Error(result.status);
  const variables = memVariables(series);
  const plain = (parameters) => sum(gammaLogDensities(variables.y, memPath(parameters, variables), parameters.shape));
  expect(result.loglik).toBeCloseTo(plain(result.params), 7);
  const names = Object.keys(result.params);
  const step = (name) => 0.002 * Number(result.stderr.hessian[name]);
  const slope = (at, name) =>
    (plain(moved(at, name, step(name))) - plain(moved(at, name, -step(name)))) / (2 * step(name));
  const curvature = names.map((row) =>
    names.map(
      (name) =>
        (slope(moved(result.params, row, -step(row)), name) - slope(moved(result.params, row, step(row)), name)) /
        (2 * step(row)),
    ),
  );
  inverse(new Matrix(curvature))
    .diag()
    .forEach((variance, at) => {
      expect(Math.abs(slope(result.params, names[at])) * Math.sqrt(variance)).toBeLessThan(0.05);
      expectNear(result.stderr.hessian[names[at]], Math.sqrt(variance), 0.005, names[at]);
    });
});
