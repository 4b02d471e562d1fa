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
  ['binary data', Buffer.from([1, 2, 0, 0, 3, 4]), /line 1 is not text/],
  ['a web page', '<!DOCTYPE html><html>', /web page/],
  ['an unclosed quote', withRow('2020-01-06,"102'), /line 4 .*quote/],
  ['a short row', withRow('2020-01-06'), /line 4: "2020-01-06" has 1 /],
  ['a long row', withRow('2020-01-06,1,020'), /line 4: .* has 3 /],
  ['a row cut short at the end', `${CLEAN}2020-03-1`, /line 6/],
  ['text among the rows', withRow('closed,today'), /line 4.*"closed" is not a calendar date/],
  ['text below the header', 'x\noops\n1\n-1\n', /line 2.*"oops"/],
  ['unquoted decimal commas', 'when,close\n2020-01-02,100,5\n2020-01-03,101,5\n', /line 2: .* has 3 /],
  ['an unclear comma', 'date;close\n2020-01-02;1,234\n2020-01-03;1,250\n', /line 2.*"1,234".*--decimal/],
  ['an unclear point', 'date;close\n2020-01-02;1.234\n2020-01-03;998\n', /line 2.*"1.234".*--decimal/],
  ['one percent sign', 'return\n0.01\n-2%\n0.02\n', /line 3.*"-2%" has a percent sign/],
  ['an unclear order', 'date,close\n01/02/2020,1\n01/03/2020,2\n', /line 2.*"01\/02\/2020".*--date-format/],
  ['both orders', 'date,close\n13/01/2020,1\n14/01/2020,2\n01/15/2020,3\n', /line 4.*"01\/15\/2020"/],
  ['days as R counts them', 'date,close\n18263,1\n18264,2\n', /"18263".*--date-format/],
  ['months', 'when,close\n2020-01,1\n2020-02,2\n', /"2020-01" is not a calendar date/],
  ['too many columns', '1,'.repeat(20_000), /line 1 has more than 16384 columns/],
  ['too long a line', 'x'.repeat(1_100_000), /line 1 is longer/],
  ['a zero price', withRow('2020-01-06,0'), /line 4.*"0" is not a price above zero/],
  ['an impossible date', withRow('2020-02-30,102'), /line 4.*"2020-02-30" is not a calendar date/],
  ['text after a date', withRow('2020-01-061,102'), /line 4.*not a calendar date/],
  ['a repeated date', withRow('2020-01-03T16:00,102'), /line 4.*repeats the day 2020-01-03 on line 3/],
  ['an unordered date', withRow('2019-01-06,102'), /line 4.*"2019-01-06" is out of order/],
  ['two calendars', 'date,a,date,b\n2020-01-02,1,2020-01-03,2\n', /line 2.*keep one date column/],
  ['equally likely columns', 'aa,ba\n1,2\n-1,-2\n', /"aa", "ba"; choose with --column/],
  ['unreadable prices beside a volume', 'dax,volume\n5 pts,100\n6 pts,101\n', /line 2.*"5 pts"/],
  ['decimal commas in a bare column', '0,5\n-1,25\n', /several columns/],
])('%s', (_, contents, message) => expectRefusal(() => read(contents), message));

test.each(['0x1F', 'Infinity', '-inf', '1e999', '1.2.3'])('the value %s', (value) => {
  expectRefusal(() => read(withRow(`2020-01-06,${value}`)), `line 4, column "close": "${value}" is not a finite`);
  expectRefusal(() => read(`${value}\n1\n-1\n`), `line 1, column "column1": "${value}" is not a`);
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
