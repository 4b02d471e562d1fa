// The ratio form of the jump test: its formula, its size, and that no run mixes it with the log form.
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { estimate } from '../../dist/src/data/intraday/estimators.js';
import { shareOf } from '../support/measures.js';
import { sum } from '../support/plain.js';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { normalDraws } from '../support/series.js';
import { toCsv } from './files.js';

const scratch = scratchPaths();
const [DAYS, STORED, BARS] = [130, 129, 39];
const bars = [...volsweep.simulateBars({ days: DAYS, interval: 10, jumpRate: 0.5 })];
const saved = (name, rows) => (writeFileSync(scratch(name), toCsv(rows)), scratch(name));
const whole = saved('whole.csv', bars);
const tables = {
  log: (await volsweep.measures(whole)).days,
  ratio: (await volsweep.measures(whole, { jumpTest: 'ratio' })).days,
};

test('only z changes, and it follows the formula', () => {
  const moment = 0.8308609250295592;
  const expected = tables.log.map((day, at) => {
    const sizes = bars.slice(at * BARS, (at + 1) * BARS).map(({ open, close }) => Math.abs(Math.log(close / open)));
    const rv = sum(sizes.map((size) => size ** 2));
    const bv = ((Math.PI / 2) * BARS * sum(sizes.slice(1).map((size, bar) => size * sizes[bar]))) / (BARS - 1);
    const triples = sizes.slice(2).map((size, bar) => (size * sizes[bar] * sizes[bar + 1]) ** (4 / 3));
    const tq = (BARS ** 2 * sum(triples)) / moment ** 3 / (BARS - 2);
    const z = (1 - bv / rv) / Math.sqrt(((Math.PI ** 2 / 4 + Math.PI - 5) * Math.max(1, tq / bv ** 2)) / BARS);
    return { ...day, z: expect.closeTo(z, 8) };
  });
  expect(expected).toHaveLength(DAYS);
  expect(tables.ratio).toEqual(expected);
});

test('a day with no three moves in a row is left out under either form', () => {
  const returns = Float64Array.from({ length: 78 }, (_, bar) => (bar % 3 === 0 ? 0 : 0.1));
  expect([estimate(returns), estimate(returns, 'ratio')]).toEqual([undefined, undefined]);
});

test('at 78 normal returns a day, its size is 5.3% and 0.18%', () => {
  const draw = normalDraws(3);
  const days = Array.from({ length: 30_000 }, () => estimate(new Float64Array(78).map(draw), 'ratio'));
  for (const [critical, size] of [
    [1.644854, 0.053],
    [3.090232, 0.0018],
  ]) {
    const gap = shareOf(days, ({ z }) => z > critical) - size;
    expect(Math.abs(gap)).toBeLessThan(3 * Math.sqrt((size * (1 - size)) / days.length));
  }
});

test.each([
  [['measures', whole, '--jump-test', 'linear'], /log.*ratio/],
  [['fit', saved('daily.csv', tables.log), '--model', 'har-cv-jv', '--jump-test', 'ratio'], /for intraday bars/],
  [['fit', whole, '--model', 'har-c-j', '--jump-test', 'ratio'], /no effect/],
  [['sweep', whole, '--space', 'mem32', '--out', scratch('idle'), '--jump-test', 'ratio'], /no effect/],
  [['describe', whole, '--space', 'hf16', '--jump-test', 'ratio'], /no effect/],
])('the flag is refused where it can do nothing (%#)', async (args, message) =>
  expect(await command(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) }),
);

describe.each([
  ['ratio', 'log'],
  ['log', 'ratio'],
])('a run in the %s form', (form, other) => {
  test.each(['bars', 'measures'])('that was swept from %s keeps it', async (source) => {
    const run = scratch(`${form}-${source}`);
    const first =
      source === 'bars'
        ? [saved('first-bars.csv', bars.slice(0, STORED * BARS)), '--jump-test', form]
        : [saved('first-days.csv', tables[form].slice(0, STORED))];
    const sweep = ['sweep', ...first, '--model', 'har-cv-jv', '--window', '120', '--threads', '1', '--out', run];
    expect((await command(sweep)).status).toBe(0);

    const lastBars = saved('last-bars.csv', bars.slice(STORED * BARS));
    for (const mixed of [[lastBars, '--jump-test', other], [saved('last-day.csv', tables[other].slice(STORED))]]) {
      const { status, stderr } = await command(['update', run, ...mixed]);
      expect([status, stderr]).toEqual([2, expect.stringContaining(`measure it with --jump-test ${form}`)]);
    }
    expect((await command(['update', run, lastBars])).status).toBe(0);
    // Had the new day another z, the whole table would revise it.
    const { stdout } = await command(['update', run, saved('all-days.csv', tables[form]), '--json']);
    expect(JSON.parse(stdout).series).toMatchObject([{ added: [], revisedFrom: null, origin: tables.log.at(-1).date }]);
  });
});
