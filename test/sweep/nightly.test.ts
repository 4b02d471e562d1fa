// A nightly job over a universe: its options, its alarms, and series that come and go.
import { mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { oneSeries, priceLines, run, writeLines } from '../support/overnight.js';
import { scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';

const scratch = scratchPaths();
const MODELS = ['zero-garch-p1q1', 'ar0-gjr-p1q1-t'];
const SWEEP = { models: MODELS, window: 150 };
const dayOf = (row) => new Date(Date.UTC(2020, 0, 1 + row)).toISOString().slice(0, 10);
const update = (out, data, options = {}) => volsweep.update(out, data, { threads: 1, onNotice() {}, ...options });
let count = 0;

/** 160 days, and then these returns. */
function seriesOf(name, ...more) {
  const returns = [...oneSeries(160, name, name.charCodeAt(0)).returns, ...more];
  return { name, returns, dates: returns.map((_, row) => dayOf(row)) };
}

async function begin(names = ['AAA', 'BBB'], options = {}) {
  const out = scratch(`run${count++}`);
  await sweepQuietly(
    names.map((name) => seriesOf(name)),
    { ...SWEEP, out, ...options },
  );
  return out;
}

const sweepFrom = (file, out) => run('sweep', file, '--out', out, '--model', MODELS[0], '--window', 150);

const fileOf = (all, name = `${count++}.csv`) =>
  writeLines(scratch(), name, [
    ['date', ...all.map((one) => one.name)].join(),
    ...all[0].dates.map((date, row) => [date, ...all.map(({ returns }) => returns[row] ?? '')].join()),
  ]);

describe('the options of an update', () => {
  test('are kept for later nights, until they are forgotten', async () => {
    const [out, options] = [
      await begin(['AAA']),
      { models: [MODELS[1]], tail: 'fhs', levels: [0.025], position: -500 },
    ];
    await update(out, seriesOf('AAA', 0.1), options);
    const [night] = (await update(out, seriesOf('AAA', 0.1, 9))).series;
    expect(night).toMatchObject({ model: MODELS[1], pinned: MODELS[1], tail: 'fhs', position: -500 });
    expect(night.risk).toEqual(volsweep.forecast(out, options).series[0].forecasts[0].risk);
    expect(night.violations).toMatchObject([
      { level: 0.025, return: -9, loss: expect.closeTo(500 * Math.expm1(0.09), 9) },
    ]);
    const { remembered, series } = await update(out, seriesOf('AAA', 0.1, 9), {
      forget: ['model', 'level', 'position'],
    });
    expect(remembered).toEqual({ tail: 'fhs' });
    expect(series[0].model).toBe(volsweep.rank(out).series[0].leader);
    expect(series[0].violations).toEqual(night.violations);
  });

  test('that are given with some series are kept for those alone', async () => {
    const [out, data] = [await begin(), ['AAA', 'BBB'].map((name) => seriesOf(name, 0.1))];
    const some = await update(out, data, { series: ['BBB'], strategies: ['avg-bic'], position: 7 });
    expect([some.series.length, some.skipped, some.ended]).toEqual([1, [], { AAA: dayOf(159) }]);
    const held = async (options) =>
      (await update(out, data, options)).series.map(({ pinned, position }) => [pinned, position]);
    expect(await held()).toEqual([
      [undefined, undefined],
      ['avg-bic', 7],
    ]);
    expect(await held({ position: 3 })).toEqual([
      [undefined, 3],
      ['avg-bic', 3],
    ]);
  });

  test('pin a model in place of the rule of risk, and give the rule back', async () => {
    const [out, data] = [scratch('rule'), seriesOf('AAA', 0.1)];
    await volsweep.risk(seriesOf('AAA'), { out, window: 150, threads: 1, position: 100, paths: 1000 });
    const [pinned] = (await update(out, data, { models: ['ewma'], tail: 'evt' })).series;
    expect([pinned.model, pinned.tail, pinned.assessment, pinned.risk.length, pinned.position]).toEqual([
      'ewma',
      'evt',
      undefined,
      4,
      100,
    ]);
    expect((await update(out, data, { forget: ['model'] })).series[0].assessment.model).toBe('zero-gjr-p1q1-skewt');
  });

  test("keep a portfolio's weights, and say when they are equal", async () => {
    const [out, assets] = [scratch('portfolio'), volsweep.simulateAssets({ assets: 2, days: 272 }).series];
    const upTo = (days) =>
      fileOf(
        assets.map(({ name, returns }) => ({
          name,
          returns,
          dates: Array.from({ length: days }, (_, row) => dayOf(row)),
        })),
      );
    await run('sweep', upTo(270), '--out', out, '--model', 'eqma-50', '--window', 260);
    expect((await run('update', out, upTo(270))).stdout).toContain('The VaR is of equal weights in the 2 assets');
    await run(
      'update',
      out,
      upTo(271),
      '--weights',
      writeLines(scratch(), 'w.csv', ['asset,weight', 'asset1,0.9', 'asset2,0.1']),
    );
    const [night] = JSON.parse((await run('update', out, upTo(272), '--json')).stdout).series;
    expect(night.weights).toEqual({ asset1: 0.9, asset2: 0.1 });
    expect(night.risk).toEqual(volsweep.forecast(out, { weights: night.weights }).series[0].forecasts[0].risk);
    expect((await run('update', out, upTo(272), '--add')).stderr).toContain('needs a new sweep');
  });

  test.each([
    [{ models: MODELS }, 'one model or strategy'],
    [{ models: ['zero-garch-p1q2'] }, 'has no model'],
    [{ tail: 'fhs', levels: [0.001] }, 'no VaR at the level'],
    [{ failOn: ['violations'] }, 'one of violation, skipped'],
    [{ forget: ['window'] }, 'what is forgotten'],
    [{ series: ['CCC'] }, 'no series "CCC"'],
    [{ retire: ['CCC'] }, 'no series "CCC"'],
  ])('%j are refused, and neither they nor the days are kept', async (options, message) => {
    const out = await begin();
    await expect(update(out, seriesOf('AAA', 0.1), options)).rejects.toThrow(message);
    const result = await update(out, seriesOf('AAA', 0.1));
    expect([result.remembered, result.series[0].added]).toEqual([undefined, [dayOf(160)]]);
  });
});

describe('--fail-on', () => {
  const night = async (out, all, ...flags) => {
    const { status, stdout, stderr } = await run('update', out, fileOf(all), '--json', ...flags);
    const result = JSON.parse(stdout);
    return { status, stderr, ...result, violations: result.series.flatMap(({ violations }) => violations) };
  };

  test('gives status 3 for a violation, on every try of that night and on no later one', async () => {
    const [out, crash] = [await begin(), [seriesOf('AAA', -9), seriesOf('BBB', 0.1)]];
    const first = await night(out, crash.slice(0, 1), '--fail-on', 'violation');
    expect([first.status, first.alarms, first.violations.length]).toEqual([
      3,
      [{ cause: 'violation', series: ['AAA'] }],
      2,
    ]);
    expect(first.stderr).toContain('a VaR was violated for AAA');
    // The late file of the other series arrives.
    expect(await night(out, crash, '--fail-on', 'violation,skipped')).toMatchObject({
      status: 3,
      alarms: first.alarms,
      violations: first.violations,
    });
    expect(await night(out, crash)).toMatchObject({ status: 0, violations: first.violations });
    expect(rowsOf(volsweep.openRun(out), 'published', { origins: [dayOf(160)] })).toHaveLength(4);
    // Another try lacks the series that was violated.
    const without = await update(out, crash[1], { failOn: ['violation'] });
    expect([without.alarms, without.earlier[0].violations]).toEqual([first.alarms, first.violations]);
    // A series that then stops does not repeat its last violation for ever.
    const later = await night(out, [seriesOf('BBB', 0.1, 0.1), crash[0]], '--fail-on', 'violation');
    expect([later.status, later.alarms, later.violations]).toEqual([0, [], []]);
  });

  test('gives status 3 for a series that is missing or has no new day, until it is retired', async () => {
    const out = await begin(['AAA', 'BBB', 'CCC']);
    const data = [seriesOf('AAA', 0.1), seriesOf('BBB')];
    const first = await night(out, data, '--fail-on', 'skipped');
    expect([first.status, first.alarms]).toEqual([3, [{ cause: 'skipped', series: ['CCC', 'BBB'] }]]);
    expect([first.ended, first.series[1].ended]).toEqual([{ BBB: dayOf(159), CCC: dayOf(159) }, dayOf(159)]);
    const text = (await run('update', out, fileOf(data))).stdout.replace(/\s+/g, ' ');
    for (const part of ['BBB ~', `no series "CCC". Its data ends on ${dayOf(159)}`]) expect(text).toContain(part);
    await update(out, data, { retire: ['BBB', 'CCC'] });
    expect(await night(out, data, '--fail-on', 'skipped')).toMatchObject({
      status: 0,
      retired: ['BBB', 'CCC'],
      skipped: [],
    });
    expect((await update(out, [data[0], seriesOf('BBB', 0.2)])).retired).toEqual(['CCC']);
  });
});

test('a revision that is cut short is still tested, and one that undoes a violation withdraws it', async () => {
  const out = await begin(['AAA']);
  await update(out, seriesOf('AAA', 0.1));
  await update(out, seriesOf('AAA', 0.1, 0.1));
  const [stop, crash] = [new AbortController(), seriesOf('AAA', -9, 0.1)];
  await expect(
    update(out, crash, { revise: true, signal: stop.signal, onProgress: () => stop.abort() }),
  ).rejects.toThrow();
  expect((await update(out, crash, { revise: true })).series[0].violations.map(({ day }) => day)).toEqual([
    dayOf(160),
    dayOf(160),
  ]);
  expect((await update(out, seriesOf('AAA', 0.1, 0.1), { revise: true })).series[0].violations).toEqual([]);
});

test('a revision of an old day does not raise the later violations again', async () => {
  const out = await begin(['AAA']);
  await update(out, seriesOf('AAA', 0.1, -9));
  await update(out, seriesOf('AAA', 0.1, -9, 0.1));
  const [{ checked, violations }] = (await update(out, seriesOf('AAA', 0.2, -9, 0.1), { revise: true })).series;
  expect([checked.map(({ day }) => day).sort(), violations]).toEqual([[dayOf(160), dayOf(162)], []]);
});

test('a row with a wrong date can be taken out, and the nights then go on as before', async () => {
  const [out, right] = [await begin(), seriesOf('AAA', -9)];
  await update(out, [{ ...right, dates: right.dates.with(160, '2031-01-01') }, seriesOf('BBB', 0.1)]);
  await expect(update(out, right, { truncate: true })).rejects.toThrow('give --revise too');
  const mended = await update(out, [right, seriesOf('BBB', 0.1)], { revise: true, truncate: true });
  expect([mended.ended, mended.series[0].added, mended.series[0].violations.length]).toEqual([
    undefined,
    [dayOf(160)],
    2,
  ]);
  const [next] = (await update(out, seriesOf('AAA', -9, -40))).series;
  expect([next.checked, next.violations[0].var]).toEqual([
    [{ day: dayOf(161), model: mended.series[0].model, published: true }],
    mended.series[0].risk[0].var,
  ]);
});

test('a repeated sweep does not displace the pinned VaR, which the report is about', async () => {
  const out = await begin(['AAA']);
  const [{ risk }] = (await update(out, seriesOf('AAA'), { strategies: ['avg-all'], levels: [0.025] })).series;
  await sweepQuietly(seriesOf('AAA'), { ...SWEEP, out });
  expect((await update(out, seriesOf('AAA', -9))).series[0].violations).toMatchObject([
    { level: 0.025, var: risk[0].var },
  ]);
  expect(await volsweep.report(out)).toBe(await volsweep.report(out, { models: ['avg-all'], levels: [0.025] }));
});

test('a series may be retired with its last day, and a feed with no new day is stale', async () => {
  const [out, failOn] = [await begin(), ['skipped', 'stale']];
  expect((await update(out, [seriesOf('AAA'), seriesOf('BBB')], { failOn })).alarms).toEqual([
    { cause: 'stale', series: ['AAA', 'BBB'] },
  ]);
  const skipped = [{ name: 'README', reason: 'it is no table' }];
  await update(out, [seriesOf('AAA', 0.1), seriesOf('BBB', 0.1)], { skipped, retire: ['BBB', 'README'] });
  expect((await update(out, seriesOf('AAA', 0.1, 0.1), { skipped, add: true, failOn })).alarms).toEqual([]);
});

describe('--add', () => {
  test('knows the file that a run of one series was swept from, among others', async () => {
    const [files, out] = [scratch('growing'), scratch('grown')];
    const [own, other] = [1, 2].map((seed) => priceLines([oneSeries(170, 'close', seed)]));
    mkdirSync(files);
    await sweepFrom(writeLines(files, 'AAA.csv', own.slice(0, -2)), out);
    const night = async (...flags) => {
      const { series, skipped } = JSON.parse((await run('update', out, files, '--json', ...flags)).stdout);
      return [...series.map(({ series: name, added }) => [name, ...added]), ...skipped];
    };
    writeLines(files, 'AAA.csv', own.slice(0, -1));
    writeLines(files, 'BBB.csv', other.slice(0, -1));
    expect(await night('--add')).toEqual([['close', dayOf(168)], ['BBB']]);
    writeLines(files, 'AAA.csv', [own[0], own.at(-1)]);
    writeLines(files, 'BBB.csv', other);
    expect(await night()).toEqual([
      ['close', dayOf(169)],
      ['BBB', dayOf(169)],
    ]);
  });

  test('takes new columns as a sweep of them would, and leaves out one that is too short', async () => {
    const [out, all] = [await begin(), ['AAA', 'BBB', 'CCC'].map((name) => seriesOf(name, 0.1))];
    const short = { name: 'DDD', returns: all[0].returns.map((value, row) => (row < 100 ? undefined : value)) };
    const { series, skipped } = JSON.parse(
      (await run('update', out, fileOf([...all, short]), '--add', '--json')).stdout,
    );
    expect(series.map(({ isNew, checked }) => [isNew, checked.length])).toEqual([
      [undefined, 1],
      [undefined, 1],
      [true, 0],
    ]);
    expect(skipped).toEqual([{ name: 'DDD', reason: expect.stringContaining('too few rows') }]);
    expect(rowsOf(volsweep.openRun(out), 'forecasts')).toEqual(rowsOf(await sweepQuietly(all, SWEEP), 'forecasts'));
    const [next] = (await update(out, seriesOf('CCC', 0.1, -9), { series: ['CCC'] })).series;
    expect([next.checked[0].published, next.violations[0].var]).toEqual([true, series[2].risk[0].var]);
  });

  test("names a file's lone close after the file, to add it and to extend it", async () => {
    const [files, out] = [scratch('tickers'), scratch('of-files')];
    const lines = (seed) => priceLines([oneSeries(170, 'close', seed)]);
    mkdirSync(files);
    for (const [seed, name] of ['AAA', 'BBB'].entries()) writeLines(files, `${name}.csv`, lines(seed));
    await sweepFrom(files, out);
    const added = await run(
      'update',
      out,
      writeLines(files, 'NEW.csv', lines(7).slice(0, -1)),
      '--add',
      '--series',
      'NEW',
    );
    expect(added.stdout).toContain('NEW is new to the run');
    const file = writeLines(scratch(), 'NEW.csv', [lines(7)[0], lines(7).at(-1)]);
    expect(JSON.parse((await run('update', out, file, '--json')).stdout).series).toMatchObject([
      { series: 'NEW', added: [dayOf(169)] },
    ]);
  });
});

describe('a file headed close', () => {
  const [own, other] = [1, 2].map((seed) => priceLines([oneSeries(165, 'close', seed)]));
  const scaled = (line, factor) => line.replace(/[\d.]+$/, (price) => String(factor * price));
  async function warningsOf(name, rows, ...flags) {
    const out = scratch(`run${count++}`);
    await sweepFrom(writeLines(scratch(), 'AAA.csv', own.slice(0, -1)), out);
    const { stderr } = await run('update', out, writeLines(scratch(), name, [own[0], ...rows]), ...flags);
    return stderr.split('\n').filter((line) => /"level":40|^volsweep/.test(line));
  }

  test.each([
    [
      'another file, at a price that could follow',
      'BBB.csv',
      own.slice(-1),
      'nothing shows that it is the same series',
    ],
    [
      'another price on the one stored day',
      'AAA.csv',
      own.slice(-2).map((line) => scaled(line, 1.3)),
      '1.300 times the stored one',
    ],
    ['a first price far from the last', 'AAA.csv', [scaled(own.at(-1), 1.2)], 'may be another series'],
    ['another history', 'AAA.csv', other.slice(1), 'days that both have, so it may be another series'],
    ['another history, as a revision', 'AAA.csv', other.slice(1), 'may be another series', '--revise'],
  ])('with %s is remarked on', async (_, name, rows, message, ...flags) => {
    expect(await warningsOf(name, rows, ...flags)).toEqual([expect.stringContaining(message)]);
  });

  test.each([
    ['its own name and a date', 'aaa_2020-06-13.csv', own.slice(-1)],
    ['two stored days, rescaled', 'today.csv', own.slice(-3).map((line) => scaled(line, 0.5))],
  ])('with %s is not', async (_, name, rows) => expect(await warningsOf(name, rows)).toEqual([]));
});

test('an open run follows an update of its folder', async () => {
  const out = await begin(['AAA']);
  const open = volsweep.openRun(out);
  const [before, unread] = [rowsOf(open, 'fits').length, open.table('fits')];
  await update(out, [seriesOf('AAA', 0.1), seriesOf('BBB', 0.1)], { add: true });
  expect(() => [...unread]).toThrow('was updated while it was being read');
  expect(rowsOf(open, 'fits')).toHaveLength(2 * (before + MODELS.length));
  expect([open.series, volsweep.forecast(open).series[0].origin]).toEqual([['AAA', 'BBB'], dayOf(160)]);
});
