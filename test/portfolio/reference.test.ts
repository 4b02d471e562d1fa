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

/** The largest gaps found under the normal are 654, 0.92 and 0.047: a nearly singular matrix magnifies every error. */
const GEWMA_GAPS = { 0.6: 1300, 0.8: 2, 0.94: 0.1 };

/** About twice the largest gaps found. The variance's is relative. */
function tolerancesOf(model, k, loglik, loglikT8) {
  // A filter estimates nothing, so it differs only by the reference's rounding to eight digits.
  if (k === 0) return { normal: 5e-8 * Math.abs(loglik), student: 5e-8 * Math.abs(loglikT8), variance: 5e-8 };
  if (model.startsWith('hrs')) return { normal: 0.01, student: 0.06, variance: 7e-4 };
  const normal = model.startsWith('gewma') ? GEWMA_GAPS[model.split('-').at(-1)] : 0.02;
  return { normal, student: 0.03, variance: 5e-5 };
}

describeWithShared('multi63 on the Dow', () => {
  test('matches the reference', async () => {
    const run = await fitFirst(1705, { space: 'multi63' });
    const reference = parseCsv(readFileSync(sharedPath('reference/multi63-dow22.csv'), 'utf8'));
    expect(reference).toHaveLength(63);
    expect(reference.map(({ model }) => model).sort()).toEqual(run.settings.models.toSorted());
    const tables = [rowsOf(run, 'fits'), rowsOf(run, 'fits', { dist: 't8' }), rowsOf(run, 'forecasts')];
    for (const { model, origin, k, loglik, loglik_t8, variance } of reference) {
      const [normal, student, forecast] = tables.map((rows) => rows.find((row) => row.model === model));
      expect(normal).toMatchObject({ origin, k: Number(k), nobs: 1455 });
      const allowed = tolerancesOf(model, normal.k, loglik, loglik_t8);
      expect(Math.abs(normal.loglik - Number(loglik)), model).toBeLessThan(allowed.normal);
      expect(Math.abs(student.loglik - Number(loglik_t8)), model).toBeLessThan(allowed.student);
      expectNear(forecast.variance, Number(variance), allowed.variance, model);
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
