// The realized studies' strategies and tables, worked out again from the tables that a run exports.
import { beforeAll, describe, expect, test } from 'vitest';
import { moments, sum } from '../support/plain.js';
import { estimatesOf, scratchPaths, volsweep } from '../support/product.js';
import {
  cut,
  expectNear,
  meanOf,
  memVariables,
  NORMAL_QUANTILES,
  normalDensity,
  rowsOf,
  simulatedSeries,
  sweepQuietly,
  withColumns,
  area,
} from '../support/realized.js';

const [WINDOW, DAYS] = [250, 120];
const series = await simulatedSeries(scratchPaths()('bars.csv'), WINDOW + DAYS, 3);
const origins = series.dates.slice(WINDOW - 1, -1);
const nextVariances = series.columns.rv.slice(WINDOW);

const tableOf = (run, table, options = {}) => volsweep.study(run, { tables: [table], ...options })[0].rows;

const expectCells = (found, expected, label) =>
  expected.forEach((value, at) => expectNear(found[at], value, 1e-8, `${label}, cell ${at}`, 0.01));

const riskOf = (run, model, level, options = {}) =>
  rowsOf(run, 'risk', { models: [model], levels: [level], ...options }).slice(0, -1);

/** The violation rate, and the p-values of the unconditional, independence and conditional tests. */
function coverageOf(rows, level) {
  const hits = rows.map((row) => Number(row.return < row.var));
  const loglik = (values, rate = meanOf(values)) => sum(values.map((hit) => Math.log(hit ? rate : 1 - rate)));
  const after = (state) => hits.slice(1).filter((_, day) => hits[day] === state);
  const kupiec = 2 * (loglik(hits) - loglik(hits, level));
  const independence = 2 * (loglik(after(0)) + loglik(after(1)) - loglik(hits.slice(1)));
  const tail = (statistic) => 1 - 2 * area(normalDensity, 0, Math.sqrt(Math.max(0, statistic)));
  return [meanOf(hits), tail(kupiec), tail(independence), Math.exp(-(kupiec + independence) / 2)];
}

function expectNoNaN(run) {
  const tables = ['fits', 'params', 'forecasts', 'risk'].map((name) => rowsOf(run, name));
  const results = [
    volsweep.rank(run, { realized: 'rv', replications: 100 }),
    volsweep.backtest(run),
    volsweep.forecast(run),
  ];
  JSON.stringify([tables, results, volsweep.study(run), run.summary()], (key, value) => {
    if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`${key} is ${value}`);
    return value;
  });
}

describe('a run of mem32', () => {
  const regressors = ['leverage', 'range', 'jump'];
  const ENDS = { wide: 'mem+leverage+range+jump', narrow: 'mem' };
  const PICKS = ['aic', 'bic', 'fic-mse', 'fic-mae'];
  const STRATEGIES = [...PICKS, ...PICKS.map((id) => `avg-${id}`)];
  let run, days;
  beforeAll(async () => {
    run = await sweepQuietly(series, { space: 'mem32', regressors, window: WINDOW });
    const [forecasts, estimate] = [rowsOf(run, 'forecasts'), estimatesOf(run.table('params'))];
    const fits = rowsOf(run, 'fits').map((fit, row) => ({
      ...fit,
      ...forecasts[row],
      ...estimate(fit.model, fit.origin),
    }));
    days = origins.map((origin) => fits.filter((fit) => fit.origin === origin));
  });

  /** On each day, the weighted mean of a value of the fits. */
  const blended = (label, valueOf) =>
    days.map((fits) => {
      if (label in ENDS) return valueOf(fits.find(({ model }) => model === ENDS[label]));
      const criteria = fits.map((fit) => fit[label.replace('avg-', '').replace('-', '_')]);
      const best = Math.min(...criteria);
      if (PICKS.includes(label)) return valueOf(fits[criteria.indexOf(best)]);
      const weights = criteria.map((value) => Math.exp((best - value) / 2));
      return sum(fits.map((fit, at) => weights[at] * valueOf(fit))) / sum(weights);
    });

  function errorsOf(label) {
    const errors = blended(label, (fit) => fit.forecast).map((mu, day) => Math.sqrt(nextVariances[day]) - mu);
    return [Math.sqrt(meanOf(errors.map((error) => error ** 2))), meanOf(errors.map(Math.abs))];
  }

  test.each(STRATEGIES)('%s averages the μs and the VaRs', (id) => {
    const [mus, deviations] = [blended(id, (fit) => fit.forecast), blended(id, (fit) => fit.kappa * fit.forecast)];
    const [forecasts, z] = [rowsOf(run, 'forecasts', { strategies: [id] }), NORMAL_QUANTILES[0.01]];
    riskOf(run, id, 0.01).forEach((row, day) => {
      const expected = [
        mus[day],
        deviations[day] ** 2,
        z * deviations[day],
        (-deviations[day] * normalDensity(z)) / 0.01,
      ];
      expectCells([forecasts[day].forecast, forecasts[day].variance, row.var, row.es], expected, id);
    });
  });

  test('gives Tables 4 to 6', () => {
    const [four, five, six] = [4, 5, 6].map((table) => tableOf(run, table));
    expect([four, five, six].map((rows) => rows.map(([label]) => label))).toEqual([
      Object.keys(ENDS),
      [...STRATEGIES, ...Object.keys(ENDS)],
      STRATEGIES,
    ]);
    for (const [label, ...cells] of four) expectCells(cells, [WINDOW, ...errorsOf(label)], label);
    const normsOf = (label) => {
      const gammas = regressors.map((name) => blended(label, (fit) => fit[`gamma_${name}`] ?? 0));
      return origins.map((_, day) => Math.hypot(...gammas.map((values) => values[day])));
    };
    const wide = normsOf('wide');
    for (const [label, ...cells] of five) {
      const reduction = 100 * meanOf(normsOf(label).map((norm, day) => 1 - norm / wide[day]));
      expectCells(cells, [...errorsOf(label), reduction, meanOf(blended(label, (fit) => fit.alpha + fit.beta))], label);
    }
    for (const [label, ...cells] of six)
      expectCells(
        cells,
        regressors.map((name) => 100 * meanOf(blended(label, (fit) => Number(fit.model.includes(name))))),
        label,
      );
  });

  test('gives Tables 9 and 10', () => {
    const [nine, ten] = [tableOf(run, 9), tableOf(run, 10, { interest: 0.2 })];
    expect([nine.length, ten.length]).toEqual([20, 20]);
    const rowsFor = (label, level) => riskOf(run, ENDS[label] ?? label, level);
    for (const [label, level, ...cells] of nine) expectCells(cells, coverageOf(rowsFor(label, level), level), label);
    const lossOf = (label, level) =>
      meanOf(
        rowsFor(label, level).map((row) => (row.violation ? (row.return - row.var) ** 2 : (-0.2 * row.var) / 252)),
      );
    for (const [label, level, loss, statistic] of ten) {
      expectNear(loss, lossOf(label, level), 1e-10);
      expect(Math.sign(Number(statistic))).toBe(Math.sign(lossOf(label, level) - lossOf('narrow', level)));
    }
  });

  test('is scored against rv by the mean of its squared volatility', () => {
    const forecasts = blended('wide', (fit) => fit.forecast ** 2 * (1 + 1 / fit.shape));
    const [{ loss }] = volsweep.rank(run, { models: [ENDS.wide], realized: 'rv' }).series[0].ranking;
    expectNear(loss, meanOf(forecasts.map((h, day) => Math.log(h) + nextVariances[day] / h)), 1e-10);
  });

  test('has no NaN', () => expectNoNaN(run));

  test('has no NaN where fits fail, or where nothing can be scored yet', async () => {
    const data = withColumns(series, { event: series.returns.map((_, day) => Number(day < 3)) });
    for (const length of [WINDOW, WINDOW + 8])
      expectNoNaN(await sweepQuietly(cut(data, 0, length), { space: 'mem32', regressors: ['event'], window: WINDOW }));
  });

  test('refuses idle options', () => {
    expect(() => volsweep.backtest(run, { jumpRisk: 'skewness' })).toThrow(/no jump model/);
    expect(() => tableOf(run, 9, { interest: 0.2 })).toThrow(/no use for the option interest/);
    expect(() => tableOf(run, 5, { horizon: 2 })).toThrow(/no use for the option horizon/);
  });
});

describe('a run of hf16', () => {
  let run;
  beforeAll(async () => {
    run = await sweepQuietly(series, { space: 'hf16', window: WINDOW, refitEvery: 61 });
  });

  test.each([
    [6, 0.05, 'mixture'],
    [7, 0.01, 'skewness'],
    [8, 0.1, undefined],
  ])('gives Table %i', (table, level, jumpRisk) => {
    const rows = tableOf(run, table, { jumpRisk });
    expect(rows.map(([model]) => model)).toEqual(volsweep.listModels('hf16'));
    for (const [model, rate, meanVar, ...pValues] of rows) {
      // Lilla's regressions give their VaR from the plain forecast.
      const forecasts = rowsOf(run, 'forecasts', { models: [model] });
      const risk = riskOf(run, model, level, { jumpRisk }).flatMap((row, day) => {
        const { variance, plain_variance } = forecasts[day];
        const quantile = row.var * Math.sqrt((plain_variance ?? variance) / variance);
        return row.var === null ? [] : { ...row, var: quantile, violation: Number(row.return < quantile) };
      });
      expectCells([meanVar, rate, ...pValues], [meanOf(risk.map((row) => row.var)), ...coverageOf(risk, level)], model);
    }
  });

  test('scores any model against rv', () => {
    for (const model of ['har', 'ar0-garch-p1q1-t']) {
      const losses = rowsOf(run, 'forecasts', { models: [model] })
        .slice(0, -1)
        .map((row) => row.rv_forecast ?? row.variance)
        .map((variance, day) => Math.log(variance) + nextVariances[day] / variance);
      expectNear(
        volsweep.rank(run, { models: [model], realized: 'rv' }).series[0].ranking[0].loss,
        meanOf(losses),
        1e-10,
      );
    }
  });

  test('has no NaN', () => expectNoNaN(run));

  test('refuses information criteria', () => {
    expect(() => volsweep.rank(run, { strategies: ['avg-aic'] })).toThrow(/do not compare/);
  });
});

test('describe gives Tables 1, 2 and 7', () => {
  const [one, two, seven] = volsweep.describe(series).tables.map(({ rows }) => Object.fromEntries(rows));
  const variables = memVariables(series);
  const centred = (values) => {
    const mean = meanOf(values);
    return values.map((value) => value - mean);
  };
  const dot = (left, right) => sum(right.map((value, at) => value * left[at]));
  const y = centred(variables.y);
  const expected = [
    meanOf(variables.y),
    Math.sqrt(dot(y, y) / y.length),
    ...[1, 5, 20].map((lag) => dot(y, y.slice(lag)) / dot(y, y)),
  ];
  expectCells(Object.values(one), expected, 'Table 1');

  const given = centred(y.slice(0, -1));
  const unexplained = (values) => {
    const slope = dot(values, given) / dot(given, given);
    return centred(values).map((value, day) => value - slope * given[day]);
  };
  expect(Object.keys(two)).toEqual(['leverage', 'overnight', 'intensity', 'range', 'jump']);
  for (const [name, value] of Object.entries(two)) {
    const [left, right] = [unexplained(y.slice(1)), unexplained(variables[name].slice(0, -1))];
    expectNear(value, dot(left, right) / Math.sqrt(dot(left, left) * dot(right, right)), 1e-9, name);
  }

  const z = series.returns.map((value, day) => value / variables.y[day]);
  const { variance } = moments(z);
  const shape = [3, 4].map((power) => meanOf(centred(z).map((value) => value ** power)) / variance ** (power / 2));
  const shares = [0.01, 0.05].map((level) => 100 * meanOf(z.map((value) => Number(value < NORMAL_QUANTILES[level]))));
  expectCells(Object.values(seven), [variance, ...shape, ...shares], 'Table 7');
});
