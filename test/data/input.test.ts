import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readInput } from '../../src/data/input.js';
import { readSeries } from '../../src/data/read.js';
import { sum } from '../support/plain.js';
import { command, volsweep } from '../support/product.js';
import { EXAMPLE_FILE } from '../support/series.js';
import { expectRejection, scratchWriter, toCsv } from './files.js';

const write = scratchWriter();

test('bars read directly give the same bits as the table that measures prints', async () => {
  const bars = write(gzipSync((await command(['simulate', '--bars', '--days', '30', '--seed', '4'])).stdout));
  const printed = await command(['measures', bars, '--interval', '10', '--session', '10:00-16:00']);
  expect(printed.stdout.split('\n')[0]).toBe('date,open,high,low,close,volume,trades,rv,bv,tq,tbv,z,ctz');
  expect(printed.stderr).toContain('Read 2340 bars, 180 of them outside 10:00-16:00: measured 30 day(s)');

  const options = { realized: true, from: '2000-01-05', to: '2000-02-01' };
  const direct = await readInput(bars, { ...options, interval: 10, session: '10:00-16:00' });
  const viaTable = readSeries(write(printed.stdout), options);
  expect(direct).toStrictEqual({ ...viaTable, notes: [printed.stderr.trim(), ...viaTable.notes], measured: true });
  expect(Object.keys(direct.series[0].columns)).toHaveLength(9);
  expect(direct.series[0].returns).toHaveLength(19);
});

test('a daily file reads as it does through readSeries', async () => {
  const timed = 'date,close\n2020-01-02 16:00,100\n2020-01-03 13:00,101\n2020-01-06 16:00,99\n';
  for (const path of [EXAMPLE_FILE, write(timed), write(gzipSync(timed)), write('1\n-1\n2')]) {
    expect(await readInput(path, { realized: true })).toStrictEqual(readSeries(path, { realized: true }));
  }
});

test.each([
  [{ interval: 5 }, '--interval'],
  [{ session: '09:30-16:00' }, '--session'],
  [{ timeZone: 'UTC' }, '--time-zone'],
  [{ stamp: 'end' }, '--stamp'],
])('%o is refused on a daily file', (options, flag) =>
  expectRejection(readInput(write('date,close\n2020-01-02,1\n2020-01-03,2\n'), options), `${flag} is for intraday`),
);

test('measures prints JSON on request', async () => {
  const path = write(toCsv([...volsweep.simulateBars({ days: 2 })]));
  expect(JSON.parse((await command(['measures', path, '--json'])).stdout)).toEqual(await volsweep.measures(path));
});

test.each([
  [['measures', EXAMPLE_FILE], /need intraday bars or trades/],
  [['simulate', '--bars', '--model', 'ar0-garch-p1q1'], /--model has no effect with --bars/],
  [['simulate', '--jump-rate', '0'], /--jump-rate has no effect/],
])('%j exits with 2 and one line', async (words, message) => {
  const { status, stdout, stderr } = await command(words);
  expect([status, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
  expect(stderr).toMatch(message);
});

describe('simulated bars', () => {
  test('depend on the seed alone', () => {
    const bars = volsweep.simulateBars({ days: 2, seed: 5 });
    expect([...bars]).toEqual([...bars]);
    expect([...bars]).not.toEqual([...volsweep.simulateBars({ days: 2, seed: 6 })]);
  });

  test('are sound, and have jumps at the rate asked for, gaps, clustering and leverage', async () => {
    const bars = [...volsweep.simulateBars({ days: 1500, interval: 15, jumpRate: 0.2 })];
    expect(
      bars.every(({ open, high, low, close }) => high >= Math.max(open, close) && low <= Math.min(open, close)),
    ).toBe(true);
    expect(Math.abs(bars.filter(({ jump }) => jump !== 0).length - 300)).toBeLessThan(3 * Math.sqrt(300));
    expect([...volsweep.simulateBars({ days: 50, jumpRate: 0 })].some(({ jump }) => jump !== 0)).toBe(false);

    const [{ returns, columns }] = (await volsweep.readInput(write(toCsv(bars)), { realized: true })).series;
    const logs = Array.from(columns.bv, Math.log);
    const mean = sum(logs) / logs.length;
    const centred = logs.map((value) => value - mean);
    const cosine = (a, b) => sum(a.map((value, day) => value * b[day])) / Math.hypot(...a) / Math.hypot(...b);
    const changes = logs.slice(2).map((value, day) => value - logs[day]);
    expect(cosine(centred.slice(1), centred.slice(0, -1))).toBeGreaterThan(0.5);
    expect(cosine(Array.from(returns).slice(1, -1), changes)).toBeLessThan(-3 / Math.sqrt(changes.length));
    expect(Math.min(...Array.from(columns.overnight))).toBeGreaterThan(0);
  });

  test.each([{ interval: 7 }, { days: 0 }, { jumpRate: -1 }, { jumpRate: NaN }, { model: 'x' }])(
    'refuse %o',
    (options) => {
      expect(() => volsweep.simulateBars(options)).toThrow(volsweep.InputError);
    },
  );
});
