import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readSeries } from '../../src/data/read.js';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { expectRefusal, scratchReader } from './files.js';

const { read } = scratchReader();

test('the example is read by its adjusted close', () => {
  const { notes } = readSeries(fileURLToPath(new URL('../../examples/sp500-2000.csv', import.meta.url)));
  expect(notes[0]).toContain('"adjclose" as prices: 5105 rows, 2000-01-03 to 2020-04-17');
});

describeWithShared('real files', () => {
  test.each([
    ['dem2gbp.csv', 'return', 'as returns: 1974 rows, undated'],
    ['sp500-returns.csv', 'return', 'as returns: 5523 rows, 1987-03-10 to 2009-01-30'],
    ['btcusdt-daily.csv', 'close', 'as prices: 1461 rows, 2020-01-01 to 2023-12-31'],
    ['exports/stooq-spy.csv', 'Close', 'as prices: 699 rows, 2005-02-25 to 2007-12-04'],
  ])('%s is read alike without a telling header, wherever it is cut', (file, name, note) => {
    const path = sharedPath(`data/${file}`);
    const whole = readSeries(path);
    expect(whole.notes[0]).toContain(`"${name}" ${note}`);

    const lines = readFileSync(path, 'utf8').replace(name, 'x').split('\n');
    for (const length of [51, 60, 100, 155, 251, 600]) {
      const [{ returns }] = read(lines.slice(0, length).join('\n'), { columns: ['x'] }).series;
      expect(returns).toEqual(whole.series[0].returns.slice(0, returns.length));
    }
  });

  test.each([
    ['yahoo-n225', '"Adj Close" as prices: 691 rows, 2018-05-02 to 2021-03-05'],
    ['yfinance-spy', '"Close" of "SPY" as prices: 697 rows, 2015-07-01 to 2018-04-06'],
    ['investing-bitcoin', '"Price" as prices: 699 rows, 2022-04-26 to 2024-03-24'],
    ['nasdaq-aapl', '"Close/Last" as prices: 699 rows, 2017-05-19 to 2020-02-28'],
    ['fred-vixcls', '"VIXCLS" as prices: 678 rows, 1990-01-02 to 1992-09-04'],
    ['metatrader5-eurusd', '"<CLOSE>" as prices: 699 rows, 2019-01-02 to 2021-03-31'],
    ['french-30-industries-daily', '"Food" as returns: 340 rows, 2025-01-22 to 2026-05-29', ['Food']],
  ])('the download %s is read as it is', (file, note, columns = undefined) => {
    expect(readSeries(sharedPath(`data/exports/${file}.csv`), { columns }).notes[0]).toContain(note);
  });

  test.each(['dow22-returns.csv', 'industry30-returns.csv'])('%s needs --column, and holds returns', (file) => {
    const path = sharedPath(`data/${file}`);
    const columns = readFileSync(path, 'utf8').split('\n')[0].split(',').slice(1);
    expectRefusal(() => readSeries(path), `"${columns.at(-1)}"; choose with --column`);
    const { notes } = readSeries(path, { columns });
    expect(notes.filter((note) => note.includes('as returns: 2212 rows'))).toHaveLength(columns.length);
  });
});
