// The 63 specifications on 22 Dow stocks, against the values of separate programs.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { estimatesOf, volsweep } from '../support/product.js';
import { expectNear, rowsOf, sweepQuietly } from '../support/realized.js';
import { parseCsv } from '../support/series.js';
import { firstDays } from './samples.js';

async function fitFirst(window, choice) {
  const { series } = await volsweep.readAssets(sharedPath('data/dow22-returns.csv'));
  return sweepQuietly(firstDays(series, window), { ...choice, window });
}

function tolerancesOf(model, k, loglik) {
  if (k === 0) return { loglik: 1e-5 * Math.abs(loglik), variance: 1e-5 };
  if (model.startsWith('hrs')) return { loglik: 5, variance: 0.03 };
  return { loglik: /^gewma.*-0\.[68]$/.test(model) ? 1e-3 * Math.abs(loglik) : 1, variance: 0.01 };
}

describeWithShared('multi63 on the Dow', () => {
  test('matches the reference', async () => {
    const run = await fitFirst(1705, { space: 'multi63' });
    const reference = parseCsv(readFileSync(sharedPath('reference/multi63-dow22.csv'), 'utf8'));
    expect(reference.map(({ model }) => model).sort()).toEqual(run.settings.models.toSorted());
    const tables = [rowsOf(run, 'fits'), rowsOf(run, 'fits', { dist: 't8' }), rowsOf(run, 'forecasts')];
    for (const { model, origin, k, loglik, loglik_t8, variance } of reference) {
      const [normal, student, forecast] = tables.map((rows) => rows.find((row) => row.model === model));
      expect(normal).toMatchObject({ origin, k: Number(k), nobs: 1455 });
      for (const [found, known] of [
        [normal.loglik, Number(loglik)],
        [student.loglik, Number(loglik_t8)],
      ])
        expect(Math.abs(found - known), model).toBeLessThan(tolerancesOf(model, normal.k, known).loglik);
      expectNear(forecast.variance, Number(variance), tolerancesOf(model, normal.k, 0).variance, model);
    }
  });

  test('has the known DCC estimates, which are close to those of rmgarch', async () => {
    const run = await fitFirst(1784, { models: ['dcc-p1q1'] });
    const [{ origin, estimation_loglik }] = rowsOf(run, 'fits');
    const { a, b } = estimatesOf(run.table('params'))('dcc-p1q1', origin);
    expect(a).toBeCloseTo(0.00443, 5);
    expect(b).toBeCloseTo(0.979867, 4);
    expect(estimation_loglik).toBeCloseTo(-77337.58, 1);
  });
});
