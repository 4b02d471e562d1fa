import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { test } from 'vitest';
import { readSeries } from '../../src/data/read.js';
import { expectRefusal, isoDay, scratchReader, wiggle } from './files.js';

const { folder, read } = scratchReader();
const withRow = (row) => `date,close\n2020-01-02,100\n2020-01-03,101\n${row}\n2020-03-09,103\n`;
const CLEAN = withRow('2020-01-06,102');

test('a missing file and a folder are named', () => {
  expectRefusal(() => readSeries(join(folder, 'absent.csv')), /absent\.csv: there is no such file/);
  expectRefusal(() => readSeries(folder), /is a folder/);
});

test.each([
  ['an empty file', '', /is empty/],
  ['only blank lines', '\n \n', /is empty/],
  ['only a header', 'date,close\n', /no rows/],
  ['only dates', 'date\n2020-01-02\n', /no column of prices or returns/],
  ['one price', 'close\n100\n', /line 2.*only price/],
  ['half a gzip file', gzipSync(CLEAN).subarray(0, 30), /cut short/],
  ['UTF-16', Buffer.from(CLEAN, 'utf16le'), /not UTF-8/],
  ['semicolons', CLEAN.replaceAll(',', ';'), /line 1: "date;close" is not separated by commas/],
  ['an unclosed quote', withRow('2020-01-06,"102'), /line 4 .*quote/],
  ['a short row', withRow('2020-01-06'), /line 4: "2020-01-06" has 1 /],
  ['a long row', withRow('2020-01-06,1,020'), /line 4: .* has 3 /],
  ['a gap in a bare column', '1\n\n-1\n', /line 2 is empty/],
  ['an empty cell', withRow('2020-01-06,'), /line 4, column "close": an empty cell/],
  ['a zero price', withRow('2020-01-06,0'), /line 4.*"0" is not a price above zero/],
  ['an impossible date', withRow('2020-02-30,102'), /line 4.*"2020-02-30" is not a calendar date/],
  ['text after a date', withRow('2020-01-061,102'), /line 4.*not a calendar date/],
  ['a repeated date', withRow('2020-01-03T16:00,102'), /line 4.*repeats the day 2020-01-03 on line 3/],
  ['an unordered date', withRow('2019-01-06,102'), /line 4.*"2019-01-06" is out of order/],
  ['two calendars', 'date,a,date,b\n2020-01-02,1,2020-01-03,2\n', /line 2.*keep one date column/],
  ['equally likely columns', 'aa,ba\n1,2\n-1,-2\n', /"aa", "ba"; choose with --column/],
  ['unreadable prices beside a volume', 'kurs,volume\n$5,100\n$6,101\n', /"kurs", "volume"/],
  ['decimal commas in a bare column', '0,5\n-1,25\n', /several columns/],
])('%s', (_, contents, message) => expectRefusal(() => read(contents), message));

test.each(['null', 'NaN', 'NA', '0x1F', 'Infinity', '-inf', '1e999', '1.2.3', '5%', '.'])('the value %s', (value) => {
  expectRefusal(() => read(withRow(`2020-01-06,${value}`)), `line 4, column "close": "${value}" is not a finite`);
  expectRefusal(() => read(`${value}\n1\n-1\n`), `line 1, column "column1": "${value}" is not a`);
});

test.each([
  ['01/02/2020', '01/03/2020', '01/06/2020'],
  ['2020.01.02', '2020.01.03', '2020.01.06'],
  ['2-Jan-20', '3-Jan-20', '6-Jan-20'],
  ['Jan 2 2020', 'Jan 3 2020', 'Jan 6 2020'],
  ['2020-01', '2020-02', '2020-03'],
  ['20200106', '20200103', '20200102'],
  ['43832', '43833', '43836'],
  ['1577923200', '1578009600', '1578268800'],
])('dates like %s never make an undated file', (...dates) => {
  const rows = dates.map((date, index) => `${date},${100 + index}\n`).join('');
  for (const header of ['date,close\n', 'when,close\n', '']) {
    expectRefusal(() => read(header + rows), `"${dates[0]}" is not a calendar date`);
  }
});

const unclear = /not clearly prices or returns.*--input/;
test.each([
  ['gross returns', 'x', (value) => 1 + value / 100, unclear],
  ['squared returns', 'x', (value) => value ** 2, unclear],
  ['a spread that crosses zero', 'x', (_, index) => Math.sin(index / 10), unclear],
  ['an index under a header for returns', 'total return', (value, index) => 100 + index + value, unclear],
  ['prices with one below zero', 'wti', (value, index) => (index === 70 ? -37 : 20 + value), /line 72.*"-37"/],
])('%s', (_, name, transform, message) => {
  const rows = wiggle(100).map((value, index) => `${isoDay(index)},${transform(value, index)}`);
  expectRefusal(() => read([`date,${name}`, ...rows].join('\n')), message);
});

test.each([
  [CLEAN, { columns: ['open'] }, /named "open"; the file has "close"/],
  [CLEAN, { columns: ['close', 'Close'] }, /"close" more than once/],
  [CLEAN, { columns: [] }, /names no column/],
  ['a,A\n1,2\n', { columns: ['a'] }, /2 columns are named "a"/],
  [CLEAN, { input: 'levels' }, /--input must be prices or returns/],
  [CLEAN, { from: '2' }, /--from must be a calendar date/],
  [CLEAN, { to: '2020-13-01' }, /--to must be a calendar date/],
  [CLEAN, { from: '2020-01-06', to: '2020-01-03' }, /is after --to/],
  [CLEAN, { from: '2020-01-04', to: '2020-01-05' }, /no rows; the file runs from 2020-01-02 to 2020-03-09/],
  ['1\n-1\n', { from: '0' }, /--from must be a row number/],
  ['1\n-1\n', { to: '2020-01-02' }, /file has no dates/],
  ['1\n-1\n', { from: '3' }, /no rows; the file runs from 1 to 2/],
])('a bad option, case %$', (text, options, message) => expectRefusal(() => read(text, options), message));
