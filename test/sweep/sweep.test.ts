import { beforeAll, describe, expect, test } from 'vitest';
import { relativeError, shareBeatenByNested } from '../support/measures.js';
import { filter, namesOf, slackOf } from '../support/plain.js';
import { estimatesOf, tablesOf, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const MODELS = ['ar0-garch-p1q1', 'ar0-tarch-p1q1', 'ar0-egarch-p1q1', 'ar1-garch-p2q2', 'ar1-egarch-p2q1'];
const WINDOW = 250;

/** 111 origins, which run through the autumn of 2008. */
const returns = sp500(1900, 360);

const sweep = (data, options = {}) =>
  volsweep.sweep(data, { models: MODELS, window: WINDOW, backend: 'cpu', threads: 1, ...options });
const tables = async (data, options = {}) => tablesOf(await sweep(data, options));

function expectOnlyFiniteNumbers(value) {
  const faults: string[] = [];
  JSON.stringify(value, (key, cell) => {
    if (cell === undefined || (typeof cell === 'number' && !Number.isFinite(cell))) faults.push(`${key} is ${cell}`);
    return cell;
  });
  expect(faults).toEqual([]);
}

describe('all 85 models on a short stretch', () => {
  const data = sp500(1690, 539);
  let run, found;
  beforeAll(async () => {
    run = await volsweep.sweep(data, { backend: 'cpu', threads: 1 });
    found = tablesOf(run);
  });

  test('are fitted at every origin, with finite numbers throughout', () => {
    expect(run.summary()).toMatchObject({ fits: 85 * 40, failed: 0 });
    expectOnlyFiniteNumbers([found, run.summary()]);
  });

  test('seldom lose to a nested model', () => {
    expect(shareBeatenByNested(found.fits, run.settings.models)).toBeLessThanOrEqual(0.002);
  });

  test('meet their constraints, and have the status boundary just when they are on one', () => {
    const estimate = estimatesOf(found.params);
    const faults = found.fits.filter(({ model, origin, status }) => {
      const slack = slackOf(model, estimate(model, origin), data.slice(origin - 500, origin));
      return !(slack > -1e-15) || status !== (slack < 1e-9 ? 'boundary' : 'converged');
    });
    expect(faults).toEqual([]);
  });

  test('have the likelihoods of the plain implementation', () => {
    const estimate = estimatesOf(found.params);
    for (const { model, loglik } of run.table('fits', { origins: [539] })) {
      expect(loglik, model).toBeCloseTo(filter(model, estimate(model, 539), data.slice(39)).loglik, 8);
    }
  });
});

describe.each([
  ['rolling windows', { expanding: false, refitEvery: 1 }],
  ['expanding windows', { expanding: true, refitEvery: 1 }],
  ['a refit every 3 days', { expanding: false, refitEvery: 3 }],
  ['expanding windows, a refit every 2 days and more starts', { expanding: true, refitEvery: 2, starts: 2 }],
])('a sweep with %s', (_title, options) => {
  const { expanding, refitEvery } = options;
  const windowAt = (origin) => returns.slice(expanding ? 0 : origin - WINDOW, origin);
  const origins = Array.from({ length: 111 }, (_, day) => WINDOW + day);
  const lastRefit = (origin) => origin - ((origin - WINDOW) % refitEvery);
  let whole;
  beforeAll(async () => {
    whole = await tables(returns, options);
  });

  test('has a fit at each refit, and a forecast at each origin', () => {
    const keys = (days) => days.flatMap((origin) => MODELS.map((model) => `${model} ${origin}`));
    const keysOf = (rows) => rows.map(({ model, origin }) => `${model} ${origin}`);
    expect(keysOf(whole.fits)).toEqual(keys(origins.filter((origin) => origin === lastRefit(origin))));
    expect(keysOf(whole.forecasts)).toEqual(keys(origins));
    for (const { origin, target } of whole.forecasts) expect(target).toBe(origin === 360 ? null : origin + 1);
  });

  test('stores the likelihood of each window at its estimate', () => {
    const estimate = estimatesOf(whole.params);
    for (const { model, origin, nobs, k, loglik, aic, bic } of whole.fits) {
      const window = windowAt(origin);
      expect([nobs, k]).toEqual([window.length, namesOf(model).length]);
      expect(loglik).toBeCloseTo(filter(model, estimate(model, origin), window).loglik, 8);
      expect(aic).toBeCloseTo(2 * k - 2 * loglik, 9);
      expect(bic).toBeCloseTo(k * Math.log(nobs) - 2 * loglik, 9);
    }
  });

  test("forecasts with the last refit's parameters, and a filter that advances daily", () => {
    const estimate = estimatesOf(whole.params);
    for (const { model, origin, mean, variance } of whole.forecasts) {
      const refit = lastRefit(origin);
      const { forecast } = filter(model, estimate(model, refit), windowAt(refit), returns.slice(refit, origin));
      expect(mean).toBeCloseTo(forecast.mean, 10);
      expect(relativeError(variance, forecast.variance)).toBeLessThan(1e-10);
    }
  });

  test.each(refitEvery === 1 && !expanding ? [2, 3, 8] : [2])('gives the same bits on %i threads', async (threads) => {
    expect(await tables(returns, { ...options, threads })).toEqual(whole);
  });

  // One origin, part of a batch of windows, the edge of a block, and a day short.
  test.each([250, 256, 282, 359])('keeps every earlier bit when the data is cut to %i days', async (days) => {
    const early = (rows) => rows.filter(({ origin }) => origin <= days);
    expect(await tables(returns.slice(0, days), options)).toEqual({
      fits: early(whole.fits),
      params: early(whole.params),
      forecasts: early(whole.forecasts).map((row) => (row.origin === days ? { ...row, target: null } : row)),
    });
  });
});

test.each([0.01, 1e4])('returns multiplied by %d give the same fits and statuses', async (factor) => {
  const [percent, scaled] = [await tables(returns), await tables(returns.map((value) => value * factor))];
  expect(scaled.fits.map(({ status }) => status)).toEqual(percent.fits.map(({ status }) => status));
  percent.fits.forEach(({ loglik, model, origin }, row) => {
    const where = `${model} at ${origin}`;
    expect(scaled.fits[row].loglik + WINDOW * Math.log(factor), where).toBeCloseTo(loglik, 4);
    expect(scaled.forecasts[row].mean / factor, where).toBeCloseTo(percent.forecasts[row].mean, 3);
    expect(
      relativeError(scaled.forecasts[row].variance / factor ** 2, percent.forecasts[row].variance),
      where,
    ).toBeLessThan(1e-3);
  });
});

test('several series give what each gives alone', async () => {
  const series = [
    { name: 'calm', returns: sp500(1000, 290) },
    { name: 'wild', returns: returns.slice(70) },
  ];
  const [first, second, both] = [await tables(series[0]), await tables(series[1]), await tables(series)];
  for (const name of Object.keys(both)) expect(both[name]).toEqual([...first[name], ...second[name]]);
});

test('the order in which models are listed changes nothing', async () => {
  const data = returns.slice(0, 260);
  expect(await tables(data, { models: MODELS.toReversed() })).toEqual(await tables(data));
});

test('the summary ranks models by one-step QLIKE', async () => {
  const run = await sweep(returns);
  const [{ models, scoredDays }] = run.summary().series;
  // The first 20 days are SPEC's warm-up, which `rank` leaves out too.
  expect(scoredDays).toBe(90);
  expect(models).toHaveLength(run.settings.models.length);
  for (const { model, qlike, volatility } of models) {
    const variances = [...run.table('forecasts', { models: [model] })].map(({ variance }) => Number(variance));
    const loss = returns
      .slice(WINDOW + 20)
      .reduce((total, value, day) => total + Math.log(variances[20 + day]) + value ** 2 / variances[20 + day], 0);
    expect(qlike).toBeCloseTo(loss / 90, 12);
    expect(volatility).toBe(Math.sqrt(variances[110]));
  }
  const losses = models.map(({ qlike }) => Number(qlike));
  expect(losses).toEqual(losses.toSorted((left, right) => left - right));
});

describe('a series that stands still for longer than a window', () => {
  const data = [...sp500(0, 120), ...Array(110).fill(0), ...sp500(120, 120)];
  const isStill = ({ origin }) => origin >= 220 && origin <= 230;
  let run, found;
  beforeAll(async () => {
    run = await sweep(data, { window: 100 });
    found = tablesOf(run);
  });

  test('fails the constant windows with that reason, and gives them no numbers', () => {
    const still = found.fits.filter(isStill);
    expect(still).toHaveLength(11 * MODELS.length);
    expect(found.fits.filter(({ reason }) => /constant/.test(reason))).toEqual(still);
    for (const row of still) expect(row).toMatchObject({ status: 'failed', loglik: null, aic: null, bic: null });
    for (const row of found.forecasts.filter(isStill)) expect(row).toMatchObject({ mean: null, variance: null });
    expect(found.params.filter(isStill)).toEqual([]);
  });

  // A window that ends in a long run of zeros may have no maximum to find, so it may fail too.
  test('fails no window that is clear of the zeros', () => {
    const clear = found.fits.filter(({ origin }) => origin <= 120 || origin >= 330);
    expect(clear).toHaveLength(42 * MODELS.length);
    expect(clear.filter(({ status }) => status === 'failed')).toEqual([]);
  });

  test('has no forecasts from a failed refit until the next one', async () => {
    const stretches = [...sp500(0, 100), ...Array(100).fill(0), ...sp500(100, 110)];
    const { fits, forecasts } = await tables(stretches, { window: 100, refitEvery: 100 });
    const failed = fits.filter(({ status }) => status === 'failed');
    expect(failed.map(({ origin }) => origin)).toEqual(MODELS.map(() => 200));
    for (const { origin, variance } of forecasts.filter((row) => row.origin >= 200)) {
      expect(variance === null, `origin ${origin}`).toBe(origin < 300);
    }
  });

  test('gives a reason for each failure, counts them, and has no NaN or infinity', () => {
    const failed = found.fits.filter(({ status }) => status === 'failed');
    expect(found.fits.filter(({ reason }) => reason)).toEqual(failed);
    expect(run.summary().failed).toBe(failed.length);
    expectOnlyFiniteNumbers([found, run.summary()]);
  });
});

describe.each([1, 2])('progress with threads: %i', (threads) => {
  test('rises from nothing to every fit', async () => {
    const reports: number[] = [];
    await sweep(returns, { threads, onProgress: ({ done, total }) => reports.push(done / total) });
    expect([reports[0], reports.at(-1)]).toEqual([0, 1]);
    expect(reports).toEqual(reports.toSorted((left, right) => left - right));
  });

  test('rejects the sweep with the error that its callback throws', async () => {
    const error = new Error('enough');
    const onProgress = ({ done }) => {
      if (done > 0) throw error;
    };
    await expect(sweep(returns, { threads, onProgress })).rejects.toBe(error);
  });
});
