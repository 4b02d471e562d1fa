// A failed fit costs only its own model, and never helps it.
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { RunStore } from '../../dist/src/store/store.js';
import { mean } from '../support/plain-selector.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { rowsOf, sweepQuietly } from '../support/realized.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const [WINDOW, MODELS] = [250, ['ar0-garch-p1q1', 'ar0-egarch-p1q1', 'ar0-gjr-p1q1']];
const returns = sp500(1800, WINDOW + 200);
const outcomes = returns.slice(WINDOW);
const worstDays = [...outcomes.keys()].sort((left, right) => outcomes[left] - outcomes[right]).slice(0, 6);

let count = 0;

/** A run in which the first model has failed at these origins. */
async function failingAt(origins, models = MODELS) {
  const out = scratch(`run${count++}`);
  await sweepQuietly(returns, { models, window: WINDOW, out });
  const store = RunStore.open(out);
  for (const number of new Set(origins.map((origin) => origin >> 5))) {
    const block = store.readBlock(0, number, store.parameterNames);
    for (const row of origins.filter((origin) => origin >> 5 === number).map((at) => (at % 32) * models.length)) {
      [block.status[row], block.reason[row]] = ['failed', 'the optimizer stalled short of a maximum'];
      block.mean[row] = block.variance[row] = block.loglik[row] = NaN;
    }
    store.writeBlock(0, number, block);
  }
  return out;
}

const lossesOf = (run) =>
  Object.fromEntries(volsweep.rank(run, { strategies: [] }).series[0].ranking.map((row) => [row.model, row]));
const testsOf = (run) =>
  Object.fromEntries(
    volsweep.backtest(run, { strategies: [], levels: [0.01] }).series[0].results.map((row) => [row.model, row]),
  );

describe('a model that fails before the worst days', () => {
  let whole, gapped;
  beforeAll(async () => void ([whole, gapped] = [await failingAt([]), await failingAt(worstDays)]));

  test('takes no day from the others', () => {
    for (const model of MODELS.slice(1)) {
      expect(lossesOf(gapped)[model].criteria).toEqual(lossesOf(whole)[model].criteria);
      expect(testsOf(gapped)[model]).toEqual(testsOf(whole)[model]);
    }
  });

  test("is charged the worst loss of the day's forecasts and its own latest", () => {
    const [own, ...others] = MODELS.map((model) =>
      rowsOf(volsweep.openRun(gapped), 'forecasts', { models: [model] }).map(({ variance }) => variance),
    );
    const losses = outcomes.map((outcome, day) => {
      const standIns = own[day] ? [own[day]] : [own.slice(0, day).findLast(Boolean), ...others.map((all) => all[day])];
      return Math.max(...standIns.map((variance) => Math.log(variance) + outcome ** 2 / variance));
    });
    expect(lossesOf(gapped)[MODELS[0]]).toMatchObject({ missingDays: 6, loss: expect.closeTo(mean(losses), 12) });
  });

  test('keeps those days and their violations in its backtest', () => {
    const [before, after] = [testsOf(whole)[MODELS[0]], testsOf(gapped)[MODELS[0]]];
    expect(after).toMatchObject({ days: 200, missingDays: 6 });
    expect(before.violations).toBeGreaterThan(2);
    expect(after.violations).toBeGreaterThanOrEqual(before.violations);
    expect(after.tickLoss).toBeGreaterThanOrEqual(before.tickLoss);
    const [{ backtest }] = volsweep.forecast(gapped, { models: [MODELS[0]] }).series[0].forecasts;
    expect(backtest[0].violationRate).toBe(after.rate);
  });

  test('is named by rank, backtest and the report', async () => {
    const textOf = async (name) => (await command([name, gapped])).stdout.replace(/\s+/g, ' ');
    expect(await textOf('rank')).toContain(`charged the worst loss of that day: ${MODELS[0]} (6)`);
    expect(await textOf('backtest')).toContain('1 had no VaR on some days');
    expect(await volsweep.report(gapped)).toContain(`${MODELS[0]} (6 days)`);
  });
});

test('whichever days it fails on, it comes no nearer to any other model on them', async () => {
  const whole = volsweep.openRun(await failingAt([]));
  const daily = MODELS.map((model) =>
    rowsOf(whole, 'forecasts', { models: [model] }).map(
      ({ variance }, day) => Math.log(variance) + outcomes[day] ** 2 / variance,
    ),
  );
  const days = fc.uniqueArray(fc.nat(199), { minLength: 1, maxLength: 20 });
  await fc.assert(
    fc.asyncProperty(days, async (origins) => {
      const floor = outcomes.map((_, day) =>
        origins.includes(day) ? Math.max(daily[1][day], daily[2][day]) : daily[0][day],
      );
      expect(lossesOf(await failingAt(origins))[MODELS[0]].loss).toBeGreaterThan(mean(floor) - 1e-12);
    }),
    { seed: 1, numRuns: 6 },
  );
});

test('alone in its run, its latest VaR is tested on those days', async () => {
  const run = await failingAt(worstDays, MODELS.slice(0, 1));
  const risk = rowsOf(volsweep.openRun(run), 'risk', { levels: [0.01] }).map((row) => row.var);
  const violations = outcomes.filter((outcome, day) => outcome < risk.slice(0, day + 1).findLast(Boolean)).length;
  expect(testsOf(run)[MODELS[0]]).toMatchObject({ days: 200, missingDays: 6, violations });
  expect(volsweep.rank(run).series[0]).toMatchObject({ days: 194, uncoveredDays: 6 });
});

test('one that misses over a tenth of the days is not ranked, and cannot pass', async () => {
  const run = await failingAt([...outcomes.keys()].filter((day) => outcomes[day] < -1));
  expect(lossesOf(run)[MODELS[0]]).toBeUndefined();
  expect(testsOf(run)[MODELS[0]]).toMatchObject({ violations: 0, passes: false, tickLoss: null });
});

test('the leader is the best that has a forecast for tomorrow', async () => {
  const run = await failingAt([200], ['ar0-gjr-p1q1', 'ar1-garch-p0q1']);
  const { ranking, leader } = volsweep.rank(run, { strategies: [] }).series[0];
  expect([ranking[0].model, leader]).toEqual(['ar0-gjr-p1q1', 'ar1-garch-p0q1']);
  expect(await volsweep.report(run)).toContain(`<strong>${volsweep.openRun(run).summary().series[0].leader.model}<`);
});
