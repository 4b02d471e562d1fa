import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readInput } from '../../src/data/input.js';
import { readSeries } from '../../src/data/read.js';
import { expectRefusal, expectRejection, isoDay, scratchWriter, wiggle } from './files.js';

const write = scratchWriter();
const read = (contents, options?) => readInput(write(contents), options);
const SERIES = {
  returns: Float64Array.of(100 * Math.log(1100 / 1000), 100 * Math.log(990 / 1100)),
  dates: ['2020-01-14', '2020-01-16'],
};
const fill = (header, row) =>
  `${header}\n${[
    [13, 1000],
    [14, 1100],
    [16, 990],
  ]
    .map(([day, price], at) => row(day, price, at))
    .join('\n')}\n`;
const CLEAN = fill('date,close', (day, price) => `2020-01-${day},${price}`);

test.each([
  ['yfinance', fill('Price,Close,Open\nTicker,XY,XY\nDate,,', (day, price) => `2020-01-${day},${price},5`)],
  ['yfinance by ticker', fill('Ticker,XY,XY\nPrice,Open,Close\nDate,,', (day, price) => `2020-01-${day},5,${price}`)],
  [
    'Investing.com',
    fill(
      '"Date","Price","Vol.","Change %"',
      (day, price) => `"01/${day}/2020","${price.toLocaleString('en')}.0","6.5K","1.00%"`,
    ),
  ],
  ['Nasdaq', fill('Date, Close/Last, Volume', (day, price) => `01/${day}/2020, $${price}, 7`)],
  ['MetaTrader', fill('<DATE>\t<OPEN>\t<CLOSE>\t<VOL>', (day, price) => `2020.01.${day}\t5\t${price}\t0`)],
  ['row names from R', fill('"date" "close"', (day, price, at) => `"${at + 1}" 2020-01-${day} ${price}`)],
  ['quantmod', fill('"","XY.Close","XY.Adjusted"', (day, price) => `"2020-01-${day}",5,${price}`)],
  ['year, month and day', fill('Year,Month,Day,Close', (day, price) => `2020,1,${day},${price}`)],
  ['Japanese', fill('日付,始値,終値', (day, price) => `2020年1月${day}日,5,${price}`)],
  ['a declared separator and units', fill('sep=;\ndate;close\n;EUR', (day, price) => `${day} janv. 2020;${price}`)],
  [
    'a padded preamble',
    fill('Exported,2024-01-05,\nRows,3,\ndate,close,volume', (day, price) => `2020-01-${day},${price},1`),
  ],
  ['a total', `${CLEAN}Total,3090\n`],
  ['an exact repeat', `${CLEAN}2020-01-16,990\n`],
  ['a repeated header', CLEAN.replace('2020-01-16', 'date,close\n$&')],
  ['a zip archive', zipSync({ 'prices.csv': strToU8(CLEAN) })],
])('%s', async (_, contents) => expect((await read(contents)).series).toMatchObject([SERIES]));

test.each(['null', '.', '', '#N/A'])('the missing price "%s" is skipped and counted', async (mark) => {
  const { series, notes, warnings } = await read(CLEAN.replace('2020-01-16', `2020-01-15,${mark}\n$&`));
  expect(series).toMatchObject([SERIES]);
  expect([notes[0], warnings[0]]).toEqual([
    expect.stringContaining('skipped 1 row'),
    expect.stringContaining('line 4'),
  ]);
});

test('of two tables the first is read, with a warning, and a code for no value is a gap', async () => {
  const table = (title, value) =>
    `\n  ${title}\n,Corn,Tin\n20200102,  ${value},  1.00\n20200103, -99.99, 2.00\n20200106, -0.50, 1.00\n`;
  const text = `Missing data are shown as -99.99.\n${table('By value', '0.25')}${table('Equal', '0.75')}\nCopyright 2020 Nobody\n`;
  const first = await read(text, { columns: ['corn'] });
  expect([...first.series[0].returns]).toEqual([0.25, -0.5]);
  expect(first.warnings[0]).toMatch(/"By value".*"Equal".*--table 2/);
  expect((await read(text, { columns: ['corn'], table: 2 })).series[0].returns[0]).toBe(0.75);
  await expectRejection(read(text, { table: 3 }), /has 2 table/);
});

test('long format is read by ticker', async () => {
  const text = fill('date,ticker,close', (day, price) => `2020-01-${day},XY,${price}\n2020-01-${day},Z,${day}`);
  await expectRejection(read(text), /"XY", "Z"; choose with --column/);
  expect((await read(text, { columns: ['xy'] })).series).toEqual([{ name: 'XY', ...SERIES }]);
  await expectRejection(read(`${text}2020-01-13,Z,1\n`), /line 8.*"Z" on line 3/);
});

test('epoch times at midnight in Tokyo need their zone', async () => {
  const text = `time,close\n${[6, 7, 8, 9, 10].map((day) => `${Date.UTC(2020, 0, day, -9) / 1000},${day}`).join('\n')}`;
  await expectRejection(read(text), /Sunday.*--time-zone/);
  expect((await read(text, { timeZone: 'Asia/Tokyo' })).series[0].dates[0]).toBe('2020-01-07');
});

test('a split and a run of zeros get warnings, even where the measures are optional', async () => {
  const prices = wiggle(80).map((move, day) => (day > 10 && day < 25 ? 100 : (100 + move) / (day < 50 ? 1 : 2)));
  const text = `date,close,high,low\n${prices.map((price, day) => `${isoDay(day)},${price},1,0`).join('\n')}`;
  expect((await read(text, { realized: 'optional' })).warnings).toEqual([
    expect.stringMatching(/2020-02-20.*unadjusted split/),
    expect.stringContaining('13 zero returns'),
  ]);
});

function workbook(sheets) {
  const names = Object.keys(sheets);
  const cell = (value, at, line) =>
    `<c r="${'AB'[at]}${line}" ${typeof value === 'string' ? `t="inlineStr"><is><t>${value}</t></is>` : `s="${1 - at}"><v>${value}</v>`}</c>`;
  const sheet = (rows) =>
    `<worksheet><sheetData>${rows.map((row, at) => `<row r="${at + 1}">${row.map((value, column) => cell(value, column, at + 1)).join('')}</row>`).join('')}</sheetData></worksheet>`;
  const kinds = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  const files = {
    'xl/workbook.xml': `<workbook xmlns:r="${kinds}"><sheets>${names.map((name, at) => `<sheet name="${name}" sheetId="${at + 1}" r:id="r${at}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="s" Type="${kinds}/styles" Target="styles.xml"/>${names.map((_, at) => `<Relationship Id="r${at}" Type="${kinds}/worksheet" Target="worksheets/sheet${at}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    ...Object.fromEntries(names.map((name, at) => [`xl/worksheets/sheet${at}.xml`, sheet(sheets[name])])),
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));
}

const SHEET = [
  ['Date', 'Close'],
  [43_843, 1000],
  [43_844, 1100],
  [43_846, 990],
];
const PARQUET = Buffer.from(
  parquetWriteBuffer({
    columnData: [
      { name: 'close', data: [1000, 1100, null, 990], type: 'DOUBLE' },
      { name: 'date', data: [12, 13, 14, 15].map((day) => new Date(isoDay(day))), type: 'TIMESTAMP' },
    ],
  }),
);

test('a workbook is read by its one sheet of numbers, or the one named', async () => {
  expect((await read(workbook({ Notes: [['About']], Prices: SHEET }))).series).toMatchObject([SERIES]);
  const two = workbook({ A: SHEET.slice(0, 3), B: SHEET });
  await expectRejection(read(two), /"A", "B"; choose with --sheet/);
  expect((await read(two, { sheet: 'b' })).series).toMatchObject([SERIES]);
  await expectRejection(read(two.subarray(0, 200)), /damaged/);
});

test('Parquet is read by readInput only', async () => {
  expect((await read(PARQUET)).series).toMatchObject([SERIES]);
  expectRefusal(() => readSeries(write(PARQUET)), /use await readInput/);
  await expectRejection(read(PARQUET.subarray(0, 60)), /damaged/);
});

test.each([
  ['text', CLEAN],
  ['xlsx', workbook({ Prices: SHEET })],
  ['Parquet', PARQUET],
])('the bundled command reads %s from standard input', (_, input) => {
  const command = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
  const { stderr } = spawnSync(process.execPath, [command, 'fit', '-', '--model', 'ar0-garch-p1q1'], {
    input,
    encoding: 'utf8',
  });
  expect(stderr).toContain('too few observations: 2');
});
