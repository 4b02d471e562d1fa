// The selector against plain recomputation from the exported tables.
import { beforeAll, describe, expect, test } from 'vitest';
import { relativeError } from '../support/measures.js';
import { LOSSES, mean, PAPER_CRITERIA, plainSelector, range } from '../support/plain-selector.js';
import { expectation, logDensityOf, sum } from '../support/plain.js';
import { estimatesOf, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const MODELS = ['ar0-garch-p0q2', 'ar0-garch-p1q1-t', 'ar1-gjr-p1q1-skewt', 'ar0-egarch-p1q1'];
const SELECTING_LOSSES = Object.keys(LOSSES).filter((name) => name !== 'qlike' && name !== 'le-dev');
const AVERAGES = ['avg-aic', 'avg-bic', 'thick-aic-2', 'thick-bic-9', 'avg-all'];
const STRATEGIES = [
  ...['aic', 'bic', ...AVERAGES, 'spec-3', 'spec-15', 'spec-20', 'qlike-31'],
  ...SELECTING_LOSSES.map((loss, at) => `${loss}-${[10, 7, 24][at % 3]}`),
];
const [WINDOW, REFIT_EVERY] = [300, 3];
const returns = sp500(1700, WINDOW + 150)
  .with(WINDOW + 90, 0)
  .with(WINDOW + 120, 0);

let run;
beforeAll(async () => {
  const options = { models: MODELS, window: WINDOW, refitEvery: REFIT_EVERY, expanding: true };
  run = await volsweep.sweep(returns, { ...options, backend: 'cpu', threads: 1 });
});

const expectClose = (found, expected, label) =>
  expected === null
    ? expect(found, label).toBeNull()
    : expect(relativeError(found, expected, 1e-3), label).toBeLessThan(1e-10);

describe.each([
  [1, 'squares'],
  [7, 'squares'],
  [20, 'variance'],
] as const)('at horizon %i, against the %s', (horizon, realized) => {
  const field = { horizon, realized, strategies: STRATEGIES };

  test("each strategy's forecasts", () => {
    const plain = plainSelector(run, returns, horizon, realized);
    const rows = [...run.table('forecasts', field)];
    expect(rows).toHaveLength(151 * STRATEGIES.length);
    for (const { model, origin, mean, variance } of rows) {
      const expected = plain.forecastOf(model, origin - WINDOW);
      expectClose(mean, expected.mean, `${model} at ${origin}`);
      expectClose(variance, expected.variance, `${model} at ${origin}`);
    }
  });

  test('the ranking, its 21 criteria, and how often each model is used', () => {
    const plain = plainSelector(run, returns, horizon, realized);
    const origins = range(horizon + 30, plain.lastScored);
    const [result] = volsweep.rank(run, { ...field, criterion: 'median-le-var', replications: 100 }).series;
    expect(result).toMatchObject({
      days: origins.length,
      firstOrigin: WINDOW + origins[0],
      zeroRealizations: horizon === 1 ? 2 : 0,
      unranked: [],
    });
    expect(result.ranking).toHaveLength(MODELS.length + STRATEGIES.length);
    result.ranking.forEach(({ model, loss, criteria, usage }, at) => {
      const valueOf = plain.criteriaOf(model, origins);
      expect(loss).toBe(criteria['median-le-var']);
      expect(loss).toBeGreaterThanOrEqual(result.ranking[at - 1]?.loss ?? 0);
      for (const name of ['qlike', ...PAPER_CRITERIA]) expectClose(criteria[name], valueOf(name), `${model} ${name}`);
      const weights = origins.flatMap((origin) => plain.weightsOf(model, origin));
      const share = (part) => sum(weights.map(([id, weight]) => (id.includes(part) ? weight : 0))) / origins.length;
      for (const id of usage ? MODELS : []) expectClose(usage?.models[id] ?? 0, share(id), model);
      if (usage) expectClose(usage.families.garch ?? 0, share('-garch-'), model);
    });
  });

  test('the last forecasts and their weights', () => {
    const plain = plainSelector(run, returns, horizon, realized);
    for (const { model, variance, weights } of volsweep.forecast(run, field).series[0].forecasts) {
      expectClose(variance, plain.forecastOf(model, 150).variance, model);
      for (const [id, weight] of weights ? plain.weightsOf(model, 150) : []) expectClose(weights?.[id], weight, model);
    }
  });
});

test("an average's VaR and shortfall are those of the mixture of its densities", () => {
  const [plain, estimates] = [plainSelector(run, returns, 1), estimatesOf(run.table('params'))];
  const rows = [...run.table('risk', { strategies: AVERAGES, origins: [WINDOW + 100], levels: [0.01, 0.1] })];
  expect(rows).toHaveLength(10);
  for (const row of rows) {
    const parts = plain.weightsOf(row.model, 100).map(([model, weight]) => {
      const { mean, variance } = plain.tomorrow[model][100];
      const standard = logDensityOf(model, estimates(model, WINDOW + 99));
      const logDensity = (excess) => standard((row.var + excess - mean) / variance ** 0.5) - Math.log(variance) / 2;
      return (term) => weight * expectation(logDensity, (excess) => (excess < 0 ? term(row.var + excess) : 0));
    });
    const below = (term) => sum(parts.map((part) => part(term))) / row.level;
    expect(below(() => 1)).toBeCloseTo(1, 7);
    expect(below((value) => value)).toBeCloseTo(row.es, 6);
  }
});

test("a backtest's counts and losses follow from the risk table", () => {
  const [{ results, sharedDays }] = volsweep.backtest(run, {
    strategies: ['avg-aic', 'spec-15'],
    interest: 0.2,
  }).series;
  expect([results.length, sharedDays]).toEqual([12, 135]);
  for (const { model, level, ...found } of results) {
    const days = [...run.table('risk', { models: [model], levels: [level] })].filter((row) => row.violation !== null);
    for (const row of days) expect(row.return).toBe(returns[row.origin]);
    const [violated, shared] = [days.filter((row) => row.return < row.var), days.slice(-sharedDays)];
    expect(found).toMatchObject({ days: days.length, violations: violated.length });
    const rate = violated.length / days.length;
    expectClose(found.z?.statistic, (rate - level) * Math.sqrt(days.length / (level * (1 - level))), model);
    expectClose(found.tailForecast, violated.length > 0 ? mean(violated.map(({ es }) => es)) : null, model);
    expectClose(found.tickLoss, mean(shared.map((row) => (level - row.violation) * (row.return - row.var))), model);
    const firm = shared.map((row) => (row.violation ? (row.return - row.var) ** 2 : (-0.2 / 252) * row.var));
    expectClose(found.firmLoss, mean(firm), model);
  }
});

describe("the paper's tables", () => {
  const SPANS = [range(1, 100), range(11, 52), range(16, 36)];
  const withLengths = (name, step) => range(step, 80, step).map((length) => `${name}-${length}`);
  const lengthOf = (id) => Number(id.slice('spec-'.length));
  let tables, contests;

  beforeAll(() => {
    tables = Object.fromEntries(volsweep.study(run).map(({ table, rows }) => [table, rows]));
    // Tables 2 to 5 have origins up to a horizon of 70, and Tables 7 and 8 up to 35.
    contests = range(0, 70).map((horizon) => {
      const plain = horizon > 0 && plainSelector(run, returns, horizon, 'squares', 'plain');
      const bestOf = (method, first) => {
        if (!plain || first > plain.lastScored) return undefined;
        const named = { single: plain.models, spec: withLengths('spec', 5), aic: ['aic'], bic: ['bic'] };
        const entries = (named[method] ?? withLengths(method, 10)).map((id) => ({
          id,
          valueOf: plain.criteriaOf(id, range(first, plain.lastScored)),
        }));
        const best = (criterion) =>
          entries
            .map(({ id, valueOf }) => ({ id, value: valueOf(criterion) }))
            .reduce((lowest, entry) => (entry.value < lowest.value ? entry : lowest));
        return Object.fromEntries(PAPER_CRITERIA.map((criterion) => [criterion, best(criterion)]));
      };
      const contest = (methods, first) => Object.fromEntries(methods.map((method) => [method, bestOf(method, first)]));
      return {
        early: contest(['single', 'spec'], 80),
        late: contest(['single', 'spec', 'aic', 'bic', ...SELECTING_LOSSES], 79 + horizon),
      };
    });
  });

  const winRates = (sample, criterion, method, rival) =>
    SPANS.map((horizons) => {
      const held = horizons.map((horizon) => contests[horizon]?.[sample]).filter((contest) => contest?.single);
      const wins = held.filter((contest) => contest[method][criterion].value < contest[rival][criterion].value);
      return (100 * wins.length) / held.length;
    });

  test('Table 2 has the best model and the best length', () => {
    expect(tables[2]).toHaveLength(20 * 22);
    for (const [criterion, horizon, model, modelLoss, length, specLoss] of tables[2]) {
      const [single, spec] = ['single', 'spec'].map((method) => contests[horizon]?.early[method][criterion]);
      expect([model, length]).toEqual(single ? [single.id, lengthOf(spec.id)] : [null, null]);
      expectClose(modelLoss, single?.value ?? null, criterion);
      expectClose(specLoss, spec?.value ?? null, criterion);
    }
  });

  test('Tables 3, 7 and 8 have the shares of horizons won', () => {
    const bySelector = (rates) =>
      ['aic', 'bic', ...SELECTING_LOSSES].flatMap((selector) =>
        PAPER_CRITERIA.map((criterion) => [selector, criterion, ...rates(selector, criterion)]),
      );
    expect(tables[3]).toEqual(PAPER_CRITERIA.map((name) => [name, ...winRates('early', name, 'spec', 'single')]));
    expect(tables[7]).toEqual(bySelector((selector, name) => winRates('late', name, selector, 'single')));
    expect(tables[8]).toEqual(bySelector((selector, name) => winRates('late', name, 'spec', selector)));
  });

  test('Table 4 describes the best lengths', () => {
    const cases = SPANS[2].flatMap((horizon) => {
      const { single, spec } = contests[horizon].early;
      return PAPER_CRITERIA.map((name) => ({ ...spec[name], wins: spec[name].value < single[name].value }));
    });
    const expected = [cases.filter(({ wins }) => wins), cases].flatMap((some) => {
      const lengths = some.map(({ id }) => lengthOf(id));
      const squares = sum(lengths.map((length) => (length - mean(lengths)) ** 2));
      return [lengths.length, mean(lengths), Math.sqrt(squares / (lengths.length - 1))];
    });
    expected.forEach((value, at) => expectClose(tables[4][0][at + 1], value, `column ${at + 1}`));
  });

  test('Table 5 counts the picks of SPEC(20)', () => {
    const plain = plainSelector(run, returns, 1);
    const picks = range(80, plain.lastScored).map((origin) => plain.weightsOf('spec-20', origin)[0][0]);
    for (const [variance, ...counts] of tables[5]) {
      const own = picks.filter((id) => variance === 'total' || id.slice('ar0-'.length) === variance);
      expect(counts).toEqual(['ar0', 'ar1', ''].map((lags) => own.filter((id) => id.startsWith(lags)).length));
    }
  });
});
