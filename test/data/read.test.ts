import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { isoDay, scratchReader, wiggle } from './files.js';

const { read } = scratchReader();
const PRICES = 'date,close\n2020-01-02,100\n2020-01-03,110\n2020-01-06,99\n';
const RETURNS = Float64Array.of(100 * Math.log(110 / 100), 100 * Math.log(99 / 110));

test('prices become log returns in percent, dated by the later day', () => {
  expect(read(PRICES)).toEqual({
    series: [{ name: 'close', lastPrice: 99, returns: RETURNS, dates: ['2020-01-03', '2020-01-06'] }],
    notes: ['Read column "close" as prices: 3 rows, 2020-01-02 to 2020-01-06, giving 2 log returns in percent.'],
    warnings: [],
    measured: false,
  });
});

test.each([
  ['a byte-order mark', `\uFEFF${PRICES}`],
  ['mixed line ends', PRICES.replace('\n', '\r\n').replace('100\n', '100\r')],
  ['blank lines around the table', `\n${PRICES}\n,\n  \n`],
  ['spaces around cells', PRICES.replaceAll(',', ' , ')],
  ['times whose offset would change the day', PRICES.replace(/(-\d\d),/g, '$1 23:30:00-05:00,')],
  ['no header', PRICES.replace('date,close\n', '')],
  ['unknown headers', PRICES.replace('date,close', 'Datum,DAX')],
  ['a number for a ticker', PRICES.replace('close', '7203')],
  ['dates in the last column', PRICES.replace(/(.+),(.+)/g, '$2,$1')],
])('%s: the same series', (_, text) => {
  expect(read(text).series).toMatchObject([{ returns: RETURNS, dates: ['2020-01-03', '2020-01-06'] }]);
});

test('a bare column keeps its first value and has no dates', () => {
  expect(read('1e-1\n-.5\n+2\n')).toStrictEqual({
    series: [{ name: 'column1', returns: Float64Array.of(0.1, -0.5, 2) }],
    notes: ['Read column "column1" as returns: 3 rows, undated, rows 1 to 3.'],
    warnings: [],
    measured: false,
  });
});

describe('the choice of column', () => {
  test.each([
    ['Open,Close,Adj Close', 'Adj Close'],
    ['return,CLOSE,volume', 'CLOSE'],
    ['Price,open,high', 'Price'],
    ['volume,log_return,rv', 'log_return'],
  ])('of %s is %s', (header, name) => {
    expect(read(`${header}\n5,6,7\n7,6.5,5\n`).series[0].name).toBe(name);
  });

  test('passes over row numbers and text', () => {
    expect(read('"",ticker,x\n"1",SP500,0.5\n"2",SP500,-1\n').series[0].name).toBe('x');
  });

  test('follows the names given, in their order and in any case', () => {
    const { series, notes } = read('Aa,Bb,Cc\n1,2,oops\n-1,-2,\n', { columns: ['bB', 'aa'] });
    expect(series).toEqual([
      { name: 'Bb', returns: Float64Array.of(2, -2) },
      { name: 'Aa', returns: Float64Array.of(1, -1) },
    ]);
    expect(notes).toHaveLength(2);
  });
});

describe('prices or returns', () => {
  test.each([
    ['a telling header decides', 'return\n100\n101\n102', {}, 'as returns'],
    ['the option beats the header', PRICES, { input: 'returns' }, 'as returns'],
    ['the option settles unclear values', 'x\n1\n9\n2', { input: 'prices' }, 'as prices'],
    ['small prices', 'x\n0.00101\n0.00102\n0.001', {}, 'as prices'],
    ['large returns', `x\n${wiggle(60).join('e4\n')}`, {}, 'as returns'],
    ['returns that are mostly zero', `x\n${'0\n'.repeat(300)}1\n-1`, {}, 'as returns'],
    ['a range of rising days', 'x\n-1\n1\n1.1\n-2', { from: '2', to: '3' }, 'as returns'],
  ])('%s', (_, text, options, expected) => {
    expect(read(text, options).notes[0]).toContain(expected);
  });
});

describe('a range', () => {
  test('selects rows, so the first price gives no return', () => {
    expect(read(PRICES, { from: '2020-01-03', to: '2020-01-06' }).series[0].dates).toEqual(['2020-01-06']);
  });

  test('may end between or beyond the rows', () => {
    expect(read(PRICES, { from: '2019-01-01', to: '2020-01-05' }).series[0].dates).toEqual(['2020-01-03']);
  });

  test('counts from 1 in an undated file, and can leave out bad values', () => {
    const text = `return\nNA\n${wiggle(11).join('\n')}`;
    expect([...read(text, { from: '2', to: '10' }).series[0].returns]).toEqual(wiggle(9));
  });
});

test('any series survives being written in any clean layout', () => {
  const days = fc.array(fc.tuple(fc.integer({ min: 1, max: 40 }), fc.double({ min: 1e-9, max: 1e9, noNaN: true })), {
    minLength: 2,
    maxLength: 29,
  });
  const layouts = fc.record({
    name: fc.constantFrom('Close', 'ADJ CLOSE', 'return', 'Returns'),
    mark: fc.constantFrom('', '\uFEFF'),
    lineEnd: fc.constantFrom('\n', '\r\n'),
    quote: fc.constantFrom('', '"'),
    time: fc.constantFrom('', 'T00:00:00.000Z', ' 16:00'),
    lastLines: fc.nat(3),
    newestFirst: fc.boolean(),
  });
  const roundTrip = fc.property(days, layouts, (steps, layout) => {
    const { name, mark, lineEnd, quote, time, lastLines, newestFirst } = layout;
    const arePrices = /close/i.test(name);
    let offset = 0;
    const dates = steps.map(([gap]) => isoDay((offset += gap)));
    const values = steps.map(([gap, size]) => (arePrices || gap % 2 ? size : -size));
    const rows = values.map((value, index) => [dates[index] + time, value]);
    const lines = [['Date', name], ...(newestFirst ? rows.reverse() : rows)].map((cells) =>
      cells.map((cell) => quote + cell + quote).join(','),
    );

    const [series] = read(mark + lines.join(lineEnd) + lineEnd.repeat(lastLines)).series;
    const returns = arePrices ? values.slice(1).map((price, index) => 100 * Math.log(price / values[index])) : values;
    expect(series).toEqual({
      name,
      lastPrice: arePrices ? values.at(-1) : undefined,
      returns: Float64Array.from(returns),
      dates: dates.slice(arePrices ? 1 : 0),
    });
  });
  fc.assert(roundTrip, { seed: 20_000_103, numRuns: 200 });
});
