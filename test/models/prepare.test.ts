// How the realized spaces meet their data: units, missing and faulty columns, and what no result may depend on.
import { describe, expect, test } from 'vitest';
import { scratchPaths, tablesOf, volsweep } from '../support/product.js';
import { cut, expectNear, rowsOf, simulatedSeries, sweepQuietly, withColumns } from '../support/realized.js';

const WINDOW = 200;
const long = await simulatedSeries(scratchPaths()('bars.csv'), WINDOW + 69, 2);
const series = cut(long, 0, WINDOW + 1);
const { columns, dates } = series;

async function swept(data, options) {
  const warnings: string[] = [];
  const onNotice = ({ level, message }) => level === 'warn' && warnings.push(message);
  const run = await sweepQuietly(data, { window: WINDOW, onNotice, ...options });
  return { run, models: run.settings.models, warnings };
}

async function expectRefusal(data, options, message) {
  const attempt = swept(data, options);
  await expect(attempt).rejects.toThrow(volsweep.InputError);
  await expect(attempt).rejects.toThrow(message);
}

const scaled = (returns, measures) => ({
  ...withColumns(
    series,
    Object.fromEntries(['rv', 'bv', 'tbv'].map((name) => [name, columns[name].map((value) => value * measures)])),
  ),
  returns: series.returns.map((value) => value * returns),
});

describe('units', () => {
  const models = ['lhar-c-j', 'range-lhar', 'mem', 'mem+leverage+jump'];

  test.each([
    [1, 1e-4, undefined],
    [0.01, 1, undefined],
    [0.01, 1e-4, undefined],
    [0.01, 1e-4, 'decimal'],
    [1, 1e-4, 'decimal'],
    [0.01, 1, 'percent'],
  ])('returns times %d and measures times %d, stated as %s, give the same fits', async (returns, measures, rvUnits) => {
    const [usual, other] = [
      (await swept(series, { models })).run,
      (await swept(scaled(returns, measures), { models, rvUnits })).run,
    ];
    const [expected, found] = [tablesOf(usual), tablesOf(other)];
    found.fits.forEach(({ model, status, loglik, fic_mse }, row) => {
      expect(status).toBe(expected.fits[row].status);
      expect(loglik).toBeCloseTo(expected.fits[row].loglik, 6);
      if (model.startsWith('mem')) expectNear(fic_mse, expected.fits[row].fic_mse, 1e-6, model);
      expectNear(found.forecasts[row].variance, returns ** 2 * expected.forecasts[row].variance, 1e-6, model);
    });
  });

  test('are said, can be overridden, and must be stated if they are unclear', async () => {
    const notesOf = async (data, rvUnits?) => (await volsweep.fit(data, { model: 'har', rvUnits })).notes.join();
    expect(await notesOf(scaled(1, 1e-4))).toMatch(/returns are taken as percent, and rv as decimals squared/);
    expect(await notesOf(scaled(1, 1e-4), 'percent')).toMatch(/rv as percent squared/);
    await expectRefusal(scaled(1, 100), { models: ['har'] }, /units of rv are unclear/);
  });

  test.each(['range-har', 'ar0-garch-p1q1'])('that are unclear keep %s from being scored against rv', async (model) => {
    const { run, warnings } = await swept(scaled(1, 100), { models: [model] });
    expect(warnings.join()).toMatch(/no model can be scored against rv/);
    expect(() => volsweep.rank(run, { realized: 'rv' })).toThrow(/nothing can be scored against rv/);
  });
});

describe('regressors', () => {
  test.each([
    ['missing', undefined, /intensity are left out.*no volume and trades/],
    ['constant', dates.map(() => 5.3), /intensity is constant/],
    ['collinear', columns.overnight.map((value) => 2 - 3 * value), /intensity is collinear with .*overnight/],
  ])(
    'a %s one is left out of mem32 with a warning, and refused if it is asked for',
    async (_title, intensity, warning) => {
      const data = withColumns(series, { intensity });
      const { models, warnings } = await swept(data, { space: 'mem32' });
      expect(models).toEqual(volsweep.listModels('mem32').filter((id) => !id.includes('intensity')));
      expect(warnings).toEqual([expect.stringMatching(warning)]);
      expect(volsweep.describe(data).notes.join()).toMatch(warning);
      for (const options of [
        { models: ['mem+overnight+intensity'] },
        { space: 'mem32', regressors: ['overnight', 'intensity'] },
      ])
        await expectRefusal(data, options, /intensity is co|volume and trades/);
    },
  );

  test('twelve give 4,096 subsets, and thirteen are refused', async () => {
    const regressors = [...'abcdefghijklm'];
    expect(new Set(volsweep.listModels('mem32', regressors.slice(1))).size).toBe(4096);
    await expectRefusal(series, { space: 'mem32', regressors }, /at most 12/);
  });

  test('hf16 leaves out the models whose columns are missing', async () => {
    const { models, warnings } = await swept(cut(withColumns(series, { ctz: undefined, range: undefined }), 1), {
      space: 'hf16',
    });
    expect(models).toEqual(volsweep.listModels('hf16').filter((id) => !/range|c-j/.test(id)));
    expect(warnings).toEqual([
      expect.stringMatching(/^har-c-j, lhar-c-j are left out.*ctz/),
      expect.stringMatching(/range-lhar are left out.*high and low/),
    ]);
  });
});

describe.each([0, -0.5])('a value of %d is reported by date', (value) => {
  const spoiled = (name) => withColumns(series, { [name]: columns[name].with(77, value) });
  const report = (name) => `${name} is ${value} at ${dates[77]}`;

  test('in rv', async () => {
    for (const space of ['mem32', 'hf16']) await expectRefusal(spoiled('rv'), { space }, report('rv'));
    expect((await swept(spoiled('rv'), { models: ['ar0-garch-p1q1'] })).warnings.join()).toMatch(report('rv'));
  });

  test('in the range', async () => {
    await expectRefusal(spoiled('range'), { models: ['range-har'] }, report('range'));
    expect((await swept(spoiled('range'), { models: ['mem+range'] })).warnings.join()).toMatch(report('range'));
  });

  test('in bv', async () => {
    await expectRefusal(spoiled('bv'), { models: ['har-jumps'] }, report('bv'));
    expect((await swept(spoiled('bv'), { models: ['mem+jump'] })).warnings.join()).toMatch(report('bv'));
  });
});

test('hf16 leaves out only the regressions that would take the logarithm of zero', async () => {
  const data = cut(withColumns(series, { tbv: columns.tbv.with(77, 0), range: columns.range.with(78, 0) }), 1);
  const { models, warnings } = await swept(data, { space: 'hf16' });
  expect(models).toEqual(volsweep.listModels('hf16').filter((id) => !/range|c-j/.test(id)));
  expect(warnings).toEqual([
    expect.stringMatching(`tbv is 0 at ${dates[77]}`),
    expect.stringMatching(`range is 0 at ${dates[78]}`),
  ]);
});

test.each([
  [{ models: ['har'], jumpLevel: 0.99 }, /none of the models tests for jumps/],
  [{ models: ['har-c-j'], jumpLevel: 0.001 }, /jump level/],
  [{ models: ['har'], rvUnits: 'points' }, /units of rv/],
  [{ models: ['har'], starts: 3 }, /no starts/],
  [{ space: 'hf16', regressors: ['range'] }, /option of the space mem32/],
  [{ models: ['mem+range+leverage'] }, /write it as mem\+leverage\+range/],
])('%j is refused', (options, message) => expectRefusal(series, options, message));

test.each([
  [{ space: 'mem32', regressors: ['leverage', 'range', 'jump'] }, 269, 237],
  [{ models: ['lhar-c-j', 'range-ar8', 'mem+range', 'beta-t-garch'], expanding: true, refitEvery: 2 }, 269, 236],
  [{ models: ['garji', 'arji'] }, 233, 205],
])('no bit of %j depends on the threads or on later days', async (options, days, fewer) => {
  const tablesWith = async (stop, threads) => tablesOf((await swept(cut(long, 0, stop), { ...options, threads })).run);
  const whole = await tablesWith(days, 1);
  expect(await tablesWith(days, 2)).toEqual(whole);
  for (const [name, rows] of Object.entries(await tablesWith(fewer, 1))) {
    const untargeted = (row) => ({ ...row, target: null });
    expect(rows.map(untargeted)).toEqual(whole[name].slice(0, rows.length).map(untargeted));
  }
});

test('nothing before a window enters its regressions', async () => {
  const [whole, later] = [
    (await swept(series, { models: ['lhar-c-j'] })).run,
    (await swept(cut(series, 1), { models: ['lhar-c-j'] })).run,
  ];
  expectNear(rowsOf(later, 'forecasts')[0].variance, rowsOf(whole, 'forecasts')[1].variance, 1e-11);
});
