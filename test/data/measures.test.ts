import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { sum } from '../support/plain.js';
import { volsweep } from '../support/product.js';
import { parseCsv } from '../support/series.js';
import { measures } from '../../src/data/intraday/measures.js';
import { expectRejection, scratchWriter, toCsv, wiggle } from './files.js';
import { plainMeasures } from './plain-measures.js';

const write = scratchWriter();
const measure = (rows, options?) => measures(write(toCsv(rows)), options);
const simulated = (options) => [...volsweep.simulateBars(options)];
const BARS = simulated({ days: 3, jumpRate: 1 });
const HOUR = 3_600_000;

const pricesOf = (bars) => [bars[0].open, ...bars.map(({ close }) => close)];
const restamp = (bars, spell) => bars.map((bar) => ({ ...bar, timestamp: spell(Date.parse(`${bar.timestamp}Z`)) }));
const iso = (time) => new Date(time).toISOString();

function expectClose(day, expected, tolerance = 1e-8) {
  for (const [name, value] of Object.entries<number>(expected)) {
    const size = name.endsWith('z') ? Math.max(1, Math.abs(value)) : Math.abs(value);
    expect(Math.abs(day[name] - value), `${name} on ${day.date}`).toBeLessThanOrEqual(tolerance * size);
  }
}

/** Five-minute bars round the clock, stamped in UTC. */
const continuous = (start, count) =>
  wiggle(count + 1)
    .map((value) => 100 + value)
    .map((close, bar, closes) => ({
      timestamp: iso(Date.parse(start) + (bar - 1) * 300_000),
      open: closes[bar - 1],
      close,
    }))
    .slice(1);

describeWithShared('real bars', () => {
  const table = (path) => parseCsv(readFileSync(sharedPath(path), 'utf8'));

  test('the reference values match to better than six digits', async () => {
    const { days } = await volsweep.measures(sharedPath('data/spy-5min-2021-2025.csv.gz'));
    const reference = table('reference/measures-spy.csv');
    expect(reference).toHaveLength(41);
    for (const { date, ...values } of reference) {
      const day = days.find((other) => other.date === date);
      for (const name in values) expect(Math.abs(day[name] / Number(values[name]) - 1)).toBeLessThan(1e-7);
    }
  });

  test.each([
    ['spy-5min-2018-2020.csv.gz', 'spy-daily-2018-2020.csv', ['open', 'high', 'low', 'close', 'volume', 'trades']],
    ['btcusdt-5min.csv.gz', 'btcusdt-daily.csv', []],
  ])('%s gives %s', async (bars, daily, parts) => {
    const { days, warnings } = await volsweep.measures(sharedPath(`data/${bars}`));
    const expected = table(`data/${daily}`);
    expect(warnings).toEqual([]);
    expect(days.map(({ date }) => date)).toEqual(expected.map(({ date }) => date));
    expected.forEach((row, index) => {
      const bar = Object.fromEntries(parts.map((part) => [part, Number(row[part])]));
      expectClose(days[index], { ...bar, rv: 1e4 * Number(row.rv), bv: 1e4 * Number(row.bv) });
    });
  });

  test('trades are sampled at the last price of every five minutes', async () => {
    const { days } = await measures(sharedPath('data/trades-clean.csv'));
    expect(days).toHaveLength(2);
    for (const day of days) {
      const trades = table('data/trades-clean.csv').filter(({ timestamp }) => timestamp.startsWith(day.date));
      const marks = Array.from({ length: 78 }, (_, bar) => Date.parse(`${day.date}T09:35Z`) + bar * 300_000);
      const last = marks.map((mark) => trades.findLast(({ timestamp }) => timestamp <= iso(mark)));
      expectClose(day, plainMeasures([trades[0], ...last].map(({ price }) => Number(price))));
      expect(day).toMatchObject({ trades: trades.length, volume: sum(trades.map(({ size }) => Number(size))) });
    }
  });
});

describe('properties', () => {
  const seed = fc.integer({ min: 0, max: 1e6 });

  test('any interval and any missing bars give what a plain recomputation gives', async () => {
    const property = fc.asyncProperty(
      seed,
      fc.constantFrom(2, 5, 7, 15, 45),
      fc.integer({ min: 2, max: 30 }),
      async (seed, interval, gap) => {
        const bars = simulated({ days: 1, interval: 1, seed, jumpRate: 3 }).filter(
          (_, bar) => (bar * bar + seed) % 31 > gap / 2,
        );
        const slotOf = (bar) =>
          bar && Math.floor((Date.parse(`${bar.timestamp}Z`) - Date.UTC(2000, 0, 3, 9, 30)) / 60_000 / interval);
        const closes = bars.filter((bar, index) => slotOf(bar) !== slotOf(bars[index + 1])).map(({ close }) => close);
        const { days } = await measure(bars, { interval, session: '09:30-16:00' });
        expectClose(days[0], {
          ...plainMeasures([bars[0].open, ...closes]),
          high: Math.max(...bars.map(({ high }) => high)),
          low: Math.min(...bars.map(({ low }) => low)),
          volume: sum(bars.map(({ volume }) => volume)),
          trades: sum(bars.map(({ trades }) => trades)),
        });
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('the spelling of a file changes nothing, wherever its chunks break', async () => {
    const bars = simulated({ days: 4, interval: 1 });
    const { days } = await measure(bars);
    const dialect = fc.record({
      lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
      wrap: fc.constantFrom('', '"', ' '),
      start: fc.constantFrom('', '\uFEFF', '\n\n'),
      padding: fc.nat(90),
      reversed: fc.boolean(),
      zipped: fc.boolean(),
      upper: fc.boolean(),
    });
    const property = fc.asyncProperty(dialect, async ({ lineEnd, wrap, start, padding, reversed, zipped, upper }) => {
      const plain = toCsv(reversed ? bars.toReversed() : bars).replace('jump', `é${'x'.repeat(padding)}`);
      const cells = (upper ? plain.toUpperCase() : plain).replace(/[^,\n]+/g, (cell) => wrap + cell + wrap);
      const pack = (text) => write(zipped ? gzipSync(text) : text);
      const text = (start + cells).replaceAll('\n', lineEnd);
      expect((await measures(pack(text))).days).toEqual(days);
      await expectRejection(measures(pack(`${text}2000-01-0`)), `line ${text.split(lineEnd).length}:`);
    });
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });

  test('prices that seldom move give finite numbers or a reason', async () => {
    const price = fc.constantFrom(1, 1, 1, 1.01, 2, 1e-90, 1e90);
    const property = fc.asyncProperty(fc.array(price, { minLength: 2, maxLength: 40, size: 'max' }), async (closes) => {
      const rows = closes.map((close, bar) => ({ timestamp: BARS[bar].timestamp, close }));
      const result = await measure(rows).catch((error) => error);
      if (result instanceof Error) expect(result.message).toContain('no day can be measured');
      else expect(Object.values(result.days[0]).slice(1).every(Number.isFinite)).toBe(true);
    });
    await fc.assert(property, { seed: 3, numRuns: 150 });
  });
});

describe('sampling', () => {
  test('coarser bars are used as they are', async () => {
    const bars = simulated({ days: 1, interval: 65 });
    const { days, notes } = await measure(bars);
    expectClose(days[0], plainMeasures(pricesOf(bars)));
    expect(notes[0]).toContain("the bars' own 65 minute");
  });

  test('bars that do not divide the interval get a warning', async () => {
    expect((await measure(BARS, { interval: 7 })).warnings).toEqual([expect.stringContaining('do not divide')]);
  });

  test('without an open, the first return starts at the first close', async () => {
    const { days, columns } = await measures(write(toCsv(BARS, ['timestamp', 'close'])));
    expect(columns).toEqual(['date', 'close', 'rv', 'bv', 'tq', 'tbv', 'z', 'ctz']);
    expectClose(days[0], plainMeasures(pricesOf(BARS.slice(0, 78)).slice(1)));
  });

  test('trades may share a stamp, and those at the open and the close count', async () => {
    const prices = pricesOf(BARS.slice(0, 78));
    const trades = prices.flatMap((price, step) => {
      const time = iso(Date.UTC(2000, 0, 3, 9, 30) + step * 300_000);
      return [step === 0 ? price : 50, price].map((each) => ({ time, price: each, size: 2 }));
    });
    const late = { time: '2000-01-03T16:00:00.001Z', price: 1, size: 1 };
    for (const rows of [[...trades, late], [...trades, late].reverse()]) {
      const { days } = await measure(rows, { session: '09:30-16:00' });
      expectClose(days[0], { ...plainMeasures(prices), low: 50, trades: 158, volume: 316 });
    }
  });

  test('a session keeps the bars that lie inside it, by either stamp', async () => {
    const options = { session: '10:00-15:00', interval: 10 };
    const { days } = await measure(BARS, options);
    expectClose(days[0], plainMeasures(pricesOf(BARS.slice(6, 66)).filter((_, index) => index % 2 === 0)));
    const byEnd = restamp(BARS, (time) => iso(time + 300_000));
    expect((await measure(byEnd, { ...options, stamp: 'end' })).days).toEqual(days);
  });

  test('a session across midnight is dated by its end', async () => {
    const bars = continuous('2024-01-07T18:00Z', 576);
    const { days } = await measure(bars, { session: '18:00-17:00' });
    expect(days.map(({ date }) => date)).toEqual(['2024-01-08', '2024-01-09']);
    expectClose(days[1], plainMeasures(pricesOf(bars.slice(288, 564))));
  });

  test.each([
    ['2024-03-10', 'T05:00Z', 23],
    ['2024-11-03', 'T04:00Z', 25],
  ])('%s in New York has all its hours', async (date, midnight, hours) => {
    const bars = continuous(date + midnight, 600);
    const { days } = await measure(bars, { timeZone: 'America/New_York', interval: 60 });
    expect(days[0].date).toBe(date);
    expectClose(days[0], plainMeasures(pricesOf(bars.slice(0, 12 * hours)).filter((_, index) => index % 12 === 0)));
  });

  test.each([
    ['UTC', (time) => iso(time + 5 * HOUR), 'America/New_York'],
    ['a zone on the half hour', (time) => iso(time - 5.5 * HOUR), 'Asia/Kolkata'],
    ['an offset that would shift the day', (time) => iso(time).replace('Z', '+13:00'), undefined],
    ['a space and no seconds', (time) => iso(time).slice(0, 16).replace('T', ' '), undefined],
  ])('stamps in %s', async (_, spell, timeZone) => {
    const { days } = await measure(restamp(BARS, spell), { timeZone, session: '09:30-16:00' });
    expect(days).toEqual((await measure(BARS)).days);
  });

  test('epoch times, and a date beside a time', async () => {
    const bars = continuous('2024-01-01T00:00Z', 400);
    const { days } = await measure(bars);
    for (const suffix of ['', '.0', '000', '000000', '000000000']) {
      const rows = bars.map((bar) => ({ ...bar, timestamp: `${Date.parse(bar.timestamp) / 1000}${suffix}` }));
      expect((await measure(rows)).days).toEqual(days);
    }
    expect((await measures(write(toCsv(bars).replace('timestamp', 'date,time').replaceAll('T', ',')))).days).toEqual(
      days,
    );
  });

  test('a time zone does not move stamps that have no offset, and says so', async () => {
    const { days, warnings } = await measure(BARS, { timeZone: 'Asia/Tokyo' });
    expect(days).toEqual((await measure(BARS)).days);
    expect(warnings).toEqual([expect.stringContaining('taken to be in Asia/Tokyo')]);
  });

  test('a half day stays, and thin days are named and left out', async () => {
    const bars = simulated({ days: 6 })
      .filter((_, bar) => bar % 78 < ([42, 20][Math.floor(bar / 78)] ?? 78))
      .map((bar) => (bar.timestamp.startsWith('2000-01-05') ? { ...bar, open: 9, close: 9 } : bar));
    const { days, warnings } = await measure(bars);
    expect(days.map(({ date }) => date.slice(8))).toEqual(['03', '06', '07', '10']);
    expect(warnings).toEqual([
      'Left out 1 day(s) with fewer than 26 returns: 2000-01-04 (20 returns).',
      'Left out 1 day(s) on which the price moved too rarely: 2000-01-05 (78 returns).',
    ]);
  });

  test('exact repeats and rows with no price are skipped and counted', async () => {
    const { days, warnings } = await measure(BARS.with(20, { ...BARS[20], close: '' }).toSpliced(5, 0, BARS[4]));
    expect(days).toEqual((await measure(BARS.toSpliced(20, 1))).days);
    expect(warnings).toEqual([
      expect.stringMatching(/1 exactly repeated.*line 7/),
      expect.stringMatching(/no price.*line 23/),
    ]);
  });
});

describe('refusals', () => {
  const CLEAN = toCsv(BARS);
  const withBar = (change, bar = 8) => toCsv(BARS.with(bar, { ...BARS[bar], ...change }));

  test.each([
    ['an empty file', '', /is empty/],
    ['only a header', 'timestamp,close\n', /no rows/],
    ['no header', CLEAN.slice(CLEAN.indexOf('\n') + 1), /line 1 must name the columns/],
    ['a daily file', 'date,close\n2020-01-02,1\n2020-01-03,2\n', /need intraday bars or trades/],
    ['a daily file with times', 'date,close\n2020-01-02 16:00,1\n2020-01-03 13:00,2\n', /need intraday bars/],
    ['no stamps', 'close\n1\n2\n', /no column of time stamps/],
    ['no price', toCsv(BARS, ['timestamp', 'volume']), /no column is named "close" or "price"/],
    ['two closes', toCsv(BARS, ['timestamp', 'close', 'close']), /several columns could be the close/],
    ['half a gzip file', gzipSync(CLEAN).subarray(0, 2000), /cut short/],
    ['a damaged gzip file', gzipSync(CLEAN).fill(7, 100, 200), /damaged/],
    ['an endless line', 'x'.repeat(1_200_000), /line 1 is longer/],
    ['an unclosed quote', withBar({ close: '"1' }), /line 10 .*quote/],
    ['an unclosed quote in a large file', withBar({ close: '"1' }) + CLEAN.repeat(80), /line 10 .*quote/],
    ['a long row', withBar({ close: '1,000' }), /line 10: .* has 9 /],
    ['a bad first stamp', withBar({ timestamp: '2000-01-03 25:30' }, 0), /line 2, .* is not a date and time/],
    ['an impossible day', withBar({ timestamp: '2000-02-30T10:10' }), /line 10, .* is not a date and time/],
    ['a step back', withBar({ timestamp: '2000-01-03T09:00' }), /line 10, .* out of order after .* line 9/],
    ['a conflicting repeat', withBar({ timestamp: BARS[7].timestamp }), /line 10, .* repeats the stamp on line 9/],
    ['one offset', withBar({ timestamp: `${BARS[8].timestamp}Z` }), /line 10, .* every stamp an offset/],
    ['a day that comes back', 'time,close\n2020-01-02T00:05+01,1\n2020-01-01T23:10Z,1\n', /line 3, .*--time-zone/],
    ['a zero price', withBar({ close: 0 }), /line 10, column "close": "0" is not a price/],
    ['text for a price', withBar({ open: 'shut' }), /line 10, column "open": "shut"/],
    ['a high below the low', withBar({ high: 1 }), /line 10, column "high": "1" is below/],
    ['a negative volume', withBar({ volume: -1 }), /line 10, column "volume": "-1" is below zero/],
    ['a volume that would overflow', withBar({ volume: 1e308 }), /line 10, .* is beyond/],
    ['two assets', 'time,symbol,price\n2020-01-02T10:00,A,1\n2020-01-02T10:01,B,2\n', /line 3, .*one asset a file/],
  ])('%s', (_, contents, message) => expectRejection(measures(write(contents)), message));

  test.each([
    [{ interval: 0 }, /--interval must be a whole number/],
    [{ interval: 300 }, /no day can be measured.*fewer than 4 returns/],
    [{ session: '9-16' }, /--session must be hours/],
    [{ session: '17:00-18:00' }, /no row lies within --session/],
    [{ timeZone: 'Mars/Olympus' }, /--time-zone must be a name/],
    [{ stamp: 'middle' }, /--stamp must be one of/],
    [{ timezone: 'UTC' }, /unknown option "timezone"/],
  ])('the option %o', (options, message) => expectRejection(measure(BARS, options), message));

  test('a missing file is named', () => expectRejection(measures('absent.csv'), /absent\.csv: there is no such file/));
});
