// Runs at the edge of what can be ranked, through the library and the command.
import { beforeAll, describe, expect, test } from 'vitest';
import { relativeError } from '../support/measures.js';
import { plainSelector } from '../support/plain-selector.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const WINDOW = 200;
const MODELS = ['ar0-garch-p1q1', 'ar0-garch-p1q1-t', 'zero-egarch-p1q1'];
/** By number of parameters and then by id, which is neither the run's order nor the alphabet's. */
const TIED = ['ar0-egarch-p0q1', 'ar0-tarch-p0q1', 'ar0-aparch-p0q1'];
const past = sp500(1000, WINDOW);
const then = (days, valueOn) => [...past, ...Array.from({ length: days }, (_, day) => valueOn(day))];

/** With a single refit, the later days cannot move the estimates. */
const CASES = {
  usual: [sp500(1000, 320), {}],
  'no violations': [then(100, (day) => 0.1 + (day % 3) / 10), { refitEvery: 1000 }],
  'only violations': [then(7, (day) => -3 * 2.5 ** day), { refitEvery: 1000, models: MODELS.slice(0, 2) }],
  // Against a return of zero, every forecast has a relative error of exactly one.
  'tied losses': [then(100, () => 0), { refitEvery: 1000, models: TIED }],
  'a single model': [sp500(1000, 300), { models: [MODELS[0]] }],
  'a single origin': [past, {}],
  'a single outcome': [sp500(1000, WINDOW + 1), {}],
  'some failed fits': [[...past.map(() => 0), ...sp500(1000, 400)], { refitEvery: 200 }],
  'only failed fits': [[...past.map(() => 0), ...sp500(1000, 100)], { refitEvery: 1000 }],
} as const;

beforeAll(async () => {
  for (const [name, [returns, options]] of Object.entries(CASES)) {
    const settings = { models: MODELS, window: WINDOW, refitEvery: 10, ...options };
    await volsweep.sweep(returns, { ...settings, backend: 'cpu', threads: 1, out: scratch(name) });
  }
});

const hasTables = (name) => CASES[name][0].length > WINDOW + 80;
const ranked = (name, options = {}) => volsweep.rank(scratch(name), options).series[0];
const tested = (name, level) => volsweep.backtest(scratch(name), { levels: [level] }).series[0].results;

describe.each(Object.keys(CASES))('with %s', (name) => {
  test('results hold no NaN, infinity or undefined', () => {
    const run = volsweep.openRun(scratch(name));
    const results = [{}, { horizon: 100 }, { strategies: ['spec-5', 'le-var-10', 'avg-bic'] }].flatMap((field) => [
      volsweep.rank(run, { ...field, replications: 100 }),
      volsweep.rank(run, { ...field, replications: 100, criterion: 'median-le-dev' }),
      volsweep.forecast(run, field),
      'horizon' in field ? null : volsweep.backtest(run, field),
    ]);
    if (hasTables(name)) results.push(...volsweep.study(run));
    else expect(() => volsweep.study(run)).toThrow(/at least 82 origins/);
    const faults: string[] = [];
    JSON.stringify(results, (key, value) => {
      if (value === undefined || (typeof value === 'number' && !Number.isFinite(value))) faults.push(key);
      return value;
    });
    expect(faults).toEqual([]);
  });

  test('the text is clean and within 80 columns', async () => {
    const commands = [['rank'], ['backtest'], ['forecast'], ...(hasTables(name) ? [['rank', '--table', 'all']] : [])];
    for (const { status, stdout, stderr } of await Promise.all(
      commands.map(([verb, ...flags]) => command([verb, scratch(name), ...flags])),
    )) {
      expect([status, stderr]).toEqual([0, '']);
      expect(stdout).not.toMatch(/NaN|Infinity|undefined|null/);
      expect(stdout.split('\n').filter((line) => line.length > 80)).toEqual([]);
    }
  });
});

test("no violations and only violations have Kupiec's closed forms", () => {
  for (const { days, violations, kupiec, trafficLight, tailReturn } of tested('no violations', 0.05)) {
    expect([violations, trafficLight?.zone, tailReturn]).toEqual([0, 'green', null]);
    expect(kupiec?.statistic).toBeCloseTo(-2 * days * Math.log(0.95), 9);
  }
  for (const { days, violations, kupiec, binomial, trafficLight } of tested('only violations', 0.05)) {
    expect([days, violations, trafficLight?.zone]).toEqual([7, 7, 'red']);
    expect(kupiec?.statistic).toBeCloseTo(-14 * Math.log(0.05), 9);
    expect(relativeError(binomial?.pValue, 0.05 ** 7)).toBeLessThan(1e-6);
  }
});

test('ties go to fewer parameters, and then to the first id', () => {
  const { ranking } = ranked('tied losses', { criterion: 'mean-haae-var', strategies: ['hase-var-5'] });
  expect(ranking.map(({ model, loss, mcsPValue }) => [model, loss, mcsPValue])).toEqual(
    [...TIED, 'hase-var-5'].map((model) => [model, 1, 1]),
  );
  expect(ranking[3].usage?.models).toEqual({ [TIED[0]]: 1 });
});

test('strategies that tie with their one model come after it, and all stay in the confidence set', () => {
  const { ranking } = ranked('a single model', { strategies: ['bic', 'avg-all', 'aic'] });
  expect(ranking.map(({ model }) => model)).toEqual([MODELS[0], 'aic', 'avg-all', 'bic']);
  for (const row of ranking) expect(row).toMatchObject({ loss: ranking[0].loss, mcsPValue: 1, inConfidenceSet: true });
});

test('a single origin has forecasts and nothing to rank', () => {
  expect(ranked('a single origin')).toMatchObject({ days: 0, ranking: [], benchmark: null });
  for (const { qlike, variance } of volsweep.forecast(scratch('a single origin')).series[0].forecasts)
    expect([qlike, Number(variance) > 0]).toEqual([null, true]);
});

test('zero returns have a QLIKE, and are left out of the logarithmic error', () => {
  const { days, zeroRealizations, ranking } = ranked('tied losses');
  expect(zeroRealizations).toBe(days);
  expect(ranking[0].criteria).toMatchObject({ qlike: expect.any(Number), 'mean-le-var': null, 'mean-haae-var': 1 });
  expect(ranked('tied losses', { criterion: 'mean-le-var' }).ranking).toEqual([]);
});

test('a failed fit is never used, and its days are not scored', () => {
  const [run, strategies] = [volsweep.openRun(scratch('some failed fits')), ['aic', 'avg-bic', 'spec-5', 'ae-var-10']];
  const plain = plainSelector(run, CASES['some failed fits'][0], 1);
  for (const { model, origin, variance } of run.table('forecasts', { strategies })) {
    const expected = plain.forecastOf(model, Number(origin) - WINDOW).variance;
    expect(variance).toEqual(expected && expect.closeTo(expected, 10));
  }
  expect(ranked('some failed fits', { strategies: ['aic'] })).toMatchObject({ days: 200, firstOrigin: 400 });
  expect(ranked('only failed fits')).toMatchObject({ days: 0, ranking: [] });
});

describe('options', () => {
  test.each([
    [
      'rank --horizon 5 --realized variance --seed 4',
      () => volsweep.rank,
      { horizon: 5, realized: 'variance', seed: 4 },
    ],
    [
      'rank --criterion mean-ae-dev --benchmark bic --confidence 0.5 --replications 150 --block-length 9',
      () => volsweep.rank,
      { criterion: 'mean-ae-dev', benchmark: 'bic', confidence: 0.5, replications: 150, blockLength: 9 },
    ],
    [
      `backtest --level 0.1 --interest 0.5 --model ${MODELS[0]} --strategy spec-7`,
      () => volsweep.backtest,
      { levels: [0.1], interest: 0.5, models: [MODELS[0]], strategies: ['spec-7'] },
    ],
    ['forecast --horizon 9 --strategy avg-all', () => volsweep.forecast, { horizon: 9, strategies: ['avg-all'] }],
    [
      'rank --table 2 --horizon 3 --realized variance',
      () => (run, options) => ({ tables: volsweep.study(run, { ...options, tables: [2] }) }),
      { horizon: 3, realized: 'variance' },
    ],
  ])('%s gives the library its options, and each one counts', async (line, library, options) => {
    const [[verb, ...flags], run] = [line.split(' '), scratch('usual')];
    const expected = library()(run, options);
    expect(JSON.parse((await command([verb, run, ...flags, '--json'])).stdout)).toEqual(expected);
    const body = (result) => result.series ?? result.tables;
    for (const name of Object.keys(options)) {
      const others = { ...options, [name]: name === 'horizon' ? 2 : undefined };
      expect(body(library()(run, others)), name).not.toEqual(body(expected));
    }
  });

  test.each([
    ['rank --table 3 --strategy aic', /--strategy has no effect/],
    ['rank --table 3 --horizon 5', /only Table 2/],
    ['rank --table 6', /a table of Degiannakis and Xekalaki must be one of/],
    ['rank --json --top 3', /--top has no effect/],
    ['rank --strategy spec-0', /unknown strategy/],
    ['rank --horizon 101', /horizon must be/],
    ['backtest --paths 500', /no effect at a horizon of one day/],
    ['forecast --tail historical', /tail must be one of/],
  ])('%s is refused', async (line, message) => {
    const [verb, ...flags] = line.split(' ');
    expect(await command([verb, scratch('usual'), ...flags])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});
