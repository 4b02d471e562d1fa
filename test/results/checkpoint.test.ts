// An update goes on from stored totals. It must give what the whole history gives, and read only the last blocks.
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RunStore } from '../../dist/src/store/store.js';
import { scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const QUIET = { threads: 1, backend: 'cpu', onNotice() {} };
const MODELS = ['zero-garch-p1q1', 'ar0-gjr-p1q1', 'zero-egarch-p1q1-t'];
const WINDOW = 120;
const returns = [...sp500(1700, 520)];
let count = 0;

async function begin(days, options = {}) {
  const out = scratch(`run${count++}`);
  await sweepQuietly(returns.slice(0, days), { models: MODELS, window: WINDOW, out, ...options });
  return out;
}

/** The same update, and that of a copy without its checkpoints. */
async function bothWays(out, data, options = {}) {
  const copy = scratch(`run${count++}`);
  cpSync(out, copy, { recursive: true });
  rmSync(join(copy, 'checkpoints'), { recursive: true, force: true });
  const result = await volsweep.update(out, data, { ...QUIET, ...options });
  expect(result).toEqual(await volsweep.update(copy, data, { ...QUIET, ...options }));
  return result.series[0];
}

/** `forecast` knows nothing of checkpoints. */
function expectAsForecast(out, night, options = {}) {
  const [{ leader, forecasts }] = volsweep.forecast(out, options).series;
  const own = forecasts.find(({ model }) => model === (options.strategies?.[0] ?? leader));
  const withoutAdvice = (backtest) => backtest.map((coverage) => ({ ...coverage, alternative: undefined }));
  expect([night.model, night.risk, withoutAdvice(night.backtest)]).toEqual([
    own.model,
    own.risk,
    withoutAdvice(own.backtest),
  ]);
}

/** The blocks that are read or checked while something runs. */
async function blocksRead(action) {
  const [seen, { readBlock, readColumns, missingBlocks }] = [new Set(), RunStore.prototype];
  const noting = (method) =>
    function (series, number = 0, ...rest) {
      seen.add(number);
      return method.call(this, series, number, ...rest);
    };
  Object.assign(RunStore.prototype, {
    readBlock: noting(readBlock),
    readColumns: noting(readColumns),
    missingBlocks: noting(missingBlocks),
  });
  try {
    await action();
  } finally {
    Object.assign(RunStore.prototype, { readBlock, readColumns, missingBlocks });
  }
  return seen;
}

test('nights of any length, on any terms, give what the whole history gives', async () => {
  const terms = fc.constantFrom(
    {},
    { tail: 'fhs', levels: [0.025, 0.1] },
    { tail: 'evt', position: -1000 },
    { models: ['ar0-gjr-p1q1'] },
    { strategies: ['haae-var-70'], tail: 'fhs' },
  );
  const steps = fc.array(fc.tuple(fc.integer({ min: 1, max: 45 }), terms), { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 200, max: 330 }),
      fc.constantFrom(1, 1, 3),
      steps,
      async (days, refitEvery, nights) => {
        const out = await begin(days, { refitEvery });
        for (const [step, options] of nights) {
          const night = await bothWays(out, returns.slice(0, (days += step)), { forget: ['all'], ...options });
          expectAsForecast(out, night, options);
        }
        const [[summary], [ranked]] = [volsweep.openRun(out).summary().series, volsweep.rank(out).series];
        const models = ranked.ranking.filter(({ kind }) => kind === 'model');
        expect(summary.models.map(({ model, qlike }) => [model, qlike])).toEqual(
          models.map(({ model, loss }) => [model, loss]),
        );
        expect([summary.scoredDays, summary.leader.model]).toEqual([ranked.days, ranked.leader]);
      },
    ),
    { seed: 18, numRuns: 5 },
  );
});

test('a model that fails across the checkpoint is charged as in the whole history', async () => {
  const out = await begin(WINDOW + 330);
  const store = RunStore.open(out);
  // From a block that the checkpoint holds, for longer than a strategy looks back, to one that it does not.
  for (let origin = 296; origin < 322; origin++) {
    const [block, row] = [store.readBlock(0, origin >> 5, store.parameterNames), (origin % 32) * MODELS.length];
    [block.status[row], block.reason[row]] = ['failed', 'it stalled'];
    block.mean[row] = block.variance[row] = block.loglik[row] = NaN;
    store.writeBlock(0, origin >> 5, block);
  }
  const pinned = { models: [store.settings.models[0]] };
  for (const days of [330, 330])
    expectAsForecast(out, await bothWays(out, returns.slice(0, WINDOW + days), pinned), pinned);
  const summary = volsweep.openRun(out).summary();
  expect(summary.reasons['it stalled']).toBe(26);
  const { loss, missingDays } = volsweep.rank(out).series[0].ranking.find(({ model }) => model === pinned.models[0]);
  expect([summary.series[0].models.find(({ model }) => model === pinned.models[0]).qlike, missingDays]).toEqual([
    loss,
    26,
  ]);
});

test('the rule of risk goes on as it would over the whole history', async () => {
  const [out, options] = [scratch('rule'), { window: WINDOW, levels: [0.05], horizon: 3, paths: 200, refitEvery: 2 }];
  await volsweep.risk(returns.slice(0, 370), { ...QUIET, ...options, out });
  await bothWays(out, returns.slice(0, 385));
  const { assessment, checked } = await bothWays(out, returns.slice(0, 390));
  expect(checked).toHaveLength(5);
  expect(assessment).toEqual((await volsweep.risk(returns.slice(0, 390), { ...QUIET, ...options })).series[0]);
  const tested = rowsOf(volsweep.openRun(out), 'choices').filter(({ violation }) => violation !== null);
  expect([assessment.days, assessment.violationRate]).toEqual([
    tested.length,
    tested.filter(({ violation }) => violation).length / tested.length,
  ]);
});

test("a portfolio's totals follow its weights, and outlast a table's new rows", async () => {
  const dates = Array.from({ length: 420 }, (_, day) =>
    new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10),
  );
  const assets = volsweep.simulateAssets({ assets: 3, days: 420 }).series;
  const upTo = (days) =>
    assets.map((one) => ({ name: one.name, returns: one.returns.slice(0, days), dates: dates.slice(0, days) }));
  const out = scratch('portfolio');
  await sweepQuietly(upTo(410), { models: ['eqma-50', 'ewma-0.94-0.94', 'ccc-p1q1'], window: 260, out });
  const names = assets.map(({ name }) => name);
  const table = (...entries) => ({
    names,
    dates: entries.map(([day]) => dates[day]),
    rows: entries.map(([, row]) => row),
  });
  const [first, second] = [
    [0.5, 0.7, -0.2],
    [0.1, 0.1, 0.8],
  ];
  for (const [days, weights] of [
    [411, table([270, first])],
    [412, table([270, second])],
  ])
    expectAsForecast(out, await bothWays(out, upTo(days), { weights }), { weights });
  const weights = table([270, second], [412, first]);
  let night;
  const read = await blocksRead(
    async () => ([night] = (await volsweep.update(out, upTo(413), { ...QUIET, weights })).series),
  );
  expect(Math.min(...read)).toBeGreaterThan(10);
  expectAsForecast(out, night, { weights });
});

test('a night reads no old block, unless one has changed, the past is revised, or it is told to', async () => {
  const out = await begin(500);
  let days = 500;
  const firstRead = async (options = {}, data = returns) =>
    Math.min(...(await blocksRead(() => volsweep.update(out, data.slice(0, ++days), { ...QUIET, ...options }))));
  // Two models take turns to be the best here, and each is tested over the whole history once.
  await firstRead();
  await firstRead();
  expect(await firstRead()).toBe(10);
  expect(await firstRead({ verify: true })).toBe(0);
  const [path, whole] = [join(out, 'blocks/00000-00002.arrow'), readFileSync(join(out, 'blocks/00000-00002.arrow'))];
  writeFileSync(path, whole.subarray(0, 1000));
  expect(await firstRead()).toBe(2);
  expect(readFileSync(path).equals(whole)).toBe(true);
  expect(await firstRead({ revise: true }, returns.with(503, 1))).toBe(10);
  expectAsForecast(out, await bothWays(out, returns.with(200, -7), { revise: true }));
});

test.each(['', '{', 'changed'])('a damaged checkpoint (%j) is begun anew', async (text) => {
  const out = await begin(400);
  const path = join(out, 'checkpoints/00000.txt');
  writeFileSync(path, text === 'changed' ? readFileSync(path, 'utf8').replace(/"days":\d/g, '"days":9') : text);
  expectAsForecast(out, await bothWays(out, returns.slice(0, 401)));
});
