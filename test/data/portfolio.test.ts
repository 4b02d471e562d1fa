import { expect, test } from 'vitest';
import { readAssets } from '../../src/data/assets.js';
import { readWeights } from '../../src/data/weights.js';
import { expectRejection, scratchWriter } from './files.js';

const write = scratchWriter();
const ROWS = '2020-01-02,100,\n2020-01-03,101,50\n2020-01-06,102,\n2020-01-07,103,51\n';

test.each([
  ['a column for each asset', `date,stock,LOW\n${ROWS}`],
  ['yfinance', `Price,Close,Close,Open,Open\nTicker,stock,LOW,stock,LOW\nDate,,,,\n${ROWS.replaceAll('\n', ',1,1\n')}`],
  ['long format', `date,id,close\n${ROWS.replace(/(.+),(.+),(.*)/g, '$1,stock,$2\n$1,LOW,$3').replace(/.*,\n/g, '')}`],
])('%s: prices are aligned before returns are taken', async (_, text) => {
  const { series, notes } = await readAssets(write(text));
  expect(series).toEqual([
    { name: 'stock', dates: ['2020-01-07'], returns: Float64Array.of(100 * Math.log(103 / 101)) },
    { name: 'LOW', dates: ['2020-01-07'], returns: Float64Array.of(100 * Math.log(51 / 50)) },
  ]);
  expect(notes).toEqual([expect.stringContaining('Dropped 2 day(s)')]);
});

test('a day that lacks a return is dropped for every asset', async () => {
  const path = write('date,a,b,c\n2020-01-02,1,-1,\n2020-01-03,-2,,\n2020-01-06,-1,2,\n');
  const { series, notes } = await readAssets(path, { columns: ['b', 'a'] });
  expect(series.map(({ returns }) => [...returns])).toEqual([
    [-1, 2],
    [1, -1],
  ]);
  expect(notes[0]).toContain('not compounded');
  await expectRejection(readAssets(path), /"c" has no value/);
});

test("one asset's table is no portfolio", () =>
  expectRejection(readAssets(write('date,open,close\n2020-01-02,1,2\n2020-01-03,2,3\n')), /one asset's table/));

test.each([
  'stock,1.25\nbond,-0.25\n',
  'name;weight\nstock;1,25\nbond;-0,25\n',
  'Asset,Weight\nstock,125%\nbond,-25%\nTotal,100%\n',
  'stock,bond\n1.25,-0.25\n',
  ',0\nstock,1.25\nbond,-0.25\n',
])('fixed weights: %j', async (text) =>
  expect(await readWeights(write(text))).toStrictEqual({ names: ['stock', 'bond'], rows: [[1.25, -0.25]] }),
);

test.each([
  'date,a,b\n2020-02-03,0.5,0.5\n2020-01-02,1,0\n',
  'date,ticker,weight\n2020-01-02,a,1\n2020-02-03,a,0.5\n2020-02-03,b,0.5\n',
])('dated weights: %j', async (text) =>
  expect(await readWeights(write(text))).toEqual({
    names: ['a', 'b'],
    dates: ['2020-01-02', '2020-02-03'],
    rows: [
      [1, 0],
      [0.5, 0.5],
    ],
  }),
);

test.each([
  ['name,weight\na,NaN\nb,0.5\n', /line 2.*"NaN"/],
  ['a,half\nb,0.5\nc,0.5\n', /line 1: "a" has no weight/],
  ['a,0.5\nb,half\n', /line 2: "b,half"/],
  ['a,0.5\na,0.5\n', /"a" has more than one weight/],
  ['a,b\n0.5,0.5\n0.4,0.6\n', /need a column of dates/],
  ['0.5,0.5\n', /need the names/],
  ['date,a,b\n2020-01-02,1,\n', /line 2, column "b": an empty cell/],
])('refused weights: %j', (text, message) => expectRejection(readWeights(write(text)), message));
