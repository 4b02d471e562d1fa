// Lilla's Table 1, and the figures on jumps beside her Table 2.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import {
  jumpFilter,
  jumpTerms,
  area,
  normalDensity,
  meanOf,
  simulatedSeries,
  sweepQuietly,
  withColumns,
} from '../support/realized.js';
import { sum } from '../support/plain.js';

const { jumpStatistics } = createRequire(import.meta.url)('../../dist/src/models/returns/jump-statistics.js');
const scratch = scratchPaths();
const series = await simulatedSeries(scratch('bars.csv'), 300);

function plainStatistics(values) {
  const mean = meanOf(values);
  const moment = (power) => meanOf(values.map((value) => (value - mean) ** power));
  const shape = [moment(3) / moment(2) ** 1.5, moment(4) / moment(2) ** 2];
  return [mean, Math.sqrt(moment(2)), ...shape, Math.min(...values), Math.max(...values)];
}

test('Table 1 is in percent whatever the data is in, from a run or from the data', async () => {
  const { returns, columns } = series;
  const { rv, bv, range } = columns;
  const expected = [
    returns,
    returns.map((value, day) => value / Math.sqrt(rv[day])),
    rv,
    bv,
    rv.map((value, day) => Math.max(value - bv[day], 0)),
    range.map((value) => value ** 2 / (4 * Math.log(2))),
  ].map(plainStatistics);
  const inDecimals = withColumns(
    { ...series, returns: returns.map((value) => value / 100) },
    { rv: rv.map((value) => value / 1e4), bv: bv.map((value) => value / 1e4) },
  );
  const run = await sweepQuietly(inDecimals, { models: ['har-jumps', 'range-har'], window: 280 });
  const tables = volsweep.study(run);
  expect(tables.map(({ table }) => table)).toEqual([6, 7, 8, 1]);
  expect(tables[3].columns).toEqual(['statistic', 'return', 'return/√rv', 'rv', 'bv', 'jump', 'range']);
  expect(tables[3].rows).toEqual(
    ['mean', 's.d.', 'skewness', 'kurtosis', 'min', 'max'].map((name, at) => [
      name,
      ...expected.map((values) => expect.closeTo(values[at], 9)),
    ]),
  );
  expect(volsweep.describe(inDecimals, { space: 'hf16' }).tables).toEqual([tables[3]]);
  expect(() => volsweep.study(run, { tables: [1], jumpRisk: 'skewness' })).toThrow(/no use for/);
});

test('Table 1 has only the columns that a run holds', async () => {
  const run = await sweepQuietly(series.returns, { models: ['beta-t-garch'], window: 298 });
  expect(volsweep.study(run, { tables: 'forecasts' })).toMatchObject([{ table: 1, columns: ['statistic', 'return'] }]);
});

test.each([
  [{ space: 'arch85' }, /mem32, hf16/],
  [{ space: 'hf16', regressors: ['range'] }, /regressors/],
])('describe refuses %j', (options, message) => expect(() => volsweep.describe(series, options)).toThrow(message));

test("a jump model's figures are those of its daily mixtures, integrated", async () => {
  const returns = series.returns.map((value) => 3 * value);
  const { params, jumps } = await volsweep.fit(returns, { model: 'arji' });
  const variance = plainStatistics(returns)[1] ** 2;
  const days = [];
  let state = { h: variance, lambda: params.lambda0 / (1 - params.rho) };
  for (const value of returns) {
    // The likelihood counts up to 10 jumps, but the moments are those of the whole Poisson distribution.
    const chances = [Math.exp(-state.lambda)];
    while (chances.length < 40) chances.push((chances.at(-1) * state.lambda) / chances.length);
    const given = (x, count) =>
      normalDensity(x, (count - state.lambda) * params.theta, state.h + count * params.delta2);
    const density = (x) => sum(chances.map((chance, count) => chance * given(x, count)));
    const moment = (power) => area((x) => x ** power * density(x), -60, 60, 240);
    const total = moment(2);
    days.push([
      state.lambda,
      total - state.h,
      1 - state.h / total,
      moment(3) / total ** 1.5,
      moment(4) / total ** 2,
      total,
    ]);
    const terms = jumpTerms(params, state, value);
    const count = sum(terms.map((term, at) => term * at)) / sum(terms);
    state = {
      h: params.omega + Math.exp(params.alpha) * (value - params.mu) ** 2 + params.beta * state.h,
      lambda: params.lambda0 + params.rho * state.lambda + params.gamma * (count - state.lambda),
    };
  }
  expect(state.h).toBeCloseTo(jumpFilter(params, returns).h, 9);
  const [intensity, due, share, skewness, kurtosis, total] = days[0].map((_, at) => meanOf(days.map((day) => day[at])));
  const near = (value) => expect.closeTo(value, 3);
  expect(jumps).toEqual({
    unconditionalIntensity: near(days[0][0]),
    meanIntensity: near(intensity),
    meanVariance: near(due),
    meanShare: near(share),
    totalShare: near(due / total),
    meanSkewness: near(skewness),
    meanKurtosis: near(kurtosis),
  });
});

test('fit prints them for jump models alone', async () => {
  const printed = async (model) => (await command(['fit', scratch('bars.csv'), '--model', model])).stdout;
  expect(await printed('arji')).toMatch(/unconditional intensity.*\d[^]*share of the total variance +0\.\d/);
  expect(await printed('beta-t-garch')).toMatch(/Ljung-Box[^J]*Persistence/);
});

describeWithShared("Lilla's S&P 500, which differs slightly from this one", () => {
  const read = () =>
    volsweep.readSeries(sharedPath('data/sp500-returns.csv'), { from: '1996-01-05', to: '2005-12-30' }).series[0];

  test('has the returns of her Table 1', async () => {
    const returns = read();
    const run = await sweepQuietly(returns, { models: ['beta-t-garch'], window: returns.returns.length });
    // Her largest return is 5.3080, and this series' is 5.5744.
    expect(volsweep.study(run, { tables: [1] })[0].rows.slice(0, 5)).toEqual([
      ['mean', expect.closeTo(0.0279, 3)],
      ['s.d.', expect.closeTo(1.152, 2)],
      ['skewness', expect.closeTo(-0.0951, 2)],
      ['kurtosis', expect.closeTo(5.9165, 1)],
      ['min', expect.closeTo(-7.1127, 3)],
    ]);
  });

  test('has her figures on jumps at her estimates', () => {
    const estimates = [
      0.0106, 0.0036, -7.7048, 0.8096, 4.5131, -0.9776, 0.9696, 0.0211, 0.9758, 0.5262, -0.9895, 0.0005,
    ];
    const found = jumpStatistics({ models: ['garji'] }, read(), estimates);
    const published = {
      unconditionalIntensity: 0.8727,
      meanVariance: 0.5516,
      meanShare: 0.3068,
      meanSkewness: -0.2766,
      meanKurtosis: 3.2814,
    };
    for (const [name, value] of Object.entries(published))
      expect(Math.abs(found[name] / value - 1), name).toBeLessThan(0.05);
  });
});
