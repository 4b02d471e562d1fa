import { expect, test } from 'vitest';
import { expectRefusal, isoDay, scratchReader, toCsv } from './files.js';

const { read } = scratchReader();
const DAYS = [0, 1, 2, 3].map((day) => ({
  Date: isoDay(day),
  Open: 99 + day,
  HIGH: 105 + day,
  Low: 95,
  Close: 100 + 2 * day,
  'Adj Close': 50 + day,
  Volume: 1000 * (day + 1),
  Trades: 10,
  RV: [1, 0, -2, 3][day],
  bv: 1e-4 * day,
  z: -day,
}));
const withDay = (day, change) => toCsv(DAYS.with(day, { ...DAYS[day], ...change }));
const columnsOf = ({ series }) =>
  Object.fromEntries(Object.entries<Float64Array>(series[0].columns).map(([name, values]) => [name, [...values]]));
const REALIZED = { realized: true };

test('measures stand as written, and derived columns belong to the day of each return', () => {
  const expected = {
    rv: [0, -2, 3],
    bv: DAYS.slice(1).map(({ bv }) => bv),
    z: [-1, -2, -3],
    range: [106, 107, 108].map((high) => 100 * Math.log(high / 95)),
    overnight: [1, 101 / 102, 102 / 104].map((ratio) => 100 * Math.abs(Math.log(ratio))),
    intensity: [200, 300, 400].map(Math.log),
  };
  for (const days of [DAYS, DAYS.toReversed()]) {
    const reading = read(toCsv(days), REALIZED);
    expect(reading).toMatchObject({ series: [{ name: 'Adj Close' }], warnings: [], measured: false });
    expect(columnsOf(reading)).toEqual(expected);
  }
  expect(columnsOf(read(toCsv(DAYS), { ...REALIZED, from: isoDay(1) })).overnight).toEqual(expected.overnight.slice(1));
});

test('only what the file allows is filled, and only on request', () => {
  const reading = read(toCsv(DAYS, ['Date', 'Open', 'Adj Close', 'Volume', 'RV']), REALIZED);
  expect([Object.keys(columnsOf(reading)), reading.warnings]).toEqual([['rv'], []]);
  expect(read(toCsv(DAYS)).series[0].columns).toBeUndefined();
});

test.each([
  ['intensity', { Trades: 0 }],
  ['intensity', { Volume: 0 }],
  ['range', { Low: '' }],
  ['overnight', { Open: 'null' }],
  ['z', { z: 'NaN' }],
])('%s is left out for %o, by date', (name, change) => {
  const reading = read(withDay(2, change), REALIZED);
  expect(columnsOf(reading)).not.toHaveProperty(name);
  expect(reading.warnings).toEqual([expect.stringContaining(`"${name}": on 2020-01-03, line 4`)]);
});

test('a return on the first row has no previous close', () => {
  const { warnings } = read(toCsv(DAYS), { ...REALIZED, columns: ['z'], input: 'returns' });
  expect(warnings).toEqual([expect.stringContaining('"overnight": on 2020-01-01')]);
});

test('a gap in rv or bv is refused by line, unless the row gives no return', () => {
  expectRefusal(() => read(withDay(2, { RV: '' }), REALIZED), /line 4, column "RV": an empty cell/);
  expectRefusal(() => read(withDay(1, { bv: 'NA' }), REALIZED), /line 3, column "bv"/);
  expect(columnsOf(read(withDay(0, { RV: '' }), REALIZED)).rv).toEqual([0, -2, 3]);
});

test('a header in extra wins over a derived column, and a derived name needs no header', () => {
  const withRange = toCsv(DAYS.map((day) => ({ ...day, Range: 7 })));
  expect(columnsOf(read(withRange, { ...REALIZED, extra: ['range'] })).range).toEqual([7, 7, 7]);
  const { range } = columnsOf(read(withRange, REALIZED));
  expect(range[0]).toBe(100 * Math.log(106 / 95));
  expect(columnsOf(read(toCsv(DAYS), { extra: ['range'] }))).toEqual({ range });

  const closes = toCsv(DAYS, ['Date', 'Close']);
  expectRefusal(() => read(closes, { extra: ['range'] }), /"range" cannot be derived: the file has no "high"/);
  expect(read(closes, { ...REALIZED, extra: ['range'] }).warnings).toHaveLength(1);
});

test('a measure is never the default series', () => {
  expectRefusal(() => read(toCsv(DAYS, ['Date', 'RV'])), /no column of prices or returns/);
  expectRefusal(() => read(toCsv(DAYS, ['Date', 'RV', 'bv', 'z', 'Volume'])), /no column of prices or returns/);
  expect(read(toCsv(DAYS, ['Date', 'RV', 'Close']).replace('Close', 'spy')).series[0].name).toBe('spy');
});
