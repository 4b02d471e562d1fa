// Weights given as amounts of money, whose numbers can look like dates.
import { describe, expect, test } from 'vitest';
import { readWeights } from '../../src/data/weights.js';
import { remarksOnWeights } from '../../src/models/weight-forms.js';
import { expectRejection, scratchWriter } from './files.js';

const write = scratchWriter();
const NAMES = ['IBM', 'KO', 'GE'];
const DATES = ['2020-01-31', '2020-02-03', '2020-02-04'];
const read = (rows, separator = ',') => readWeights(write(rows.map((row) => `${row.join(separator)}\n`).join('')));

const grouped = (amount, locale = 'en-US') => Math.abs(amount).toLocaleString(locale);
const signed = (amount, text) => `"${amount < 0 ? '-' : ''}${text}"`;
const SPELLINGS = {
  plain: String,
  grouped: (amount) => signed(amount, grouped(amount)),
  indian: (amount) => signed(amount, grouped(amount, 'en-IN')),
  dollars: (amount) => (amount < 0 ? `"($${grouped(amount)})"` : `"$${grouped(amount)}"`),
  euros: (amount) => signed(amount, `${grouped(amount, 'de-DE')} €`),
  code: (amount) => `USD ${amount}`,
};

describe.each([
  [300000, 250000, 200000],
  [45000, 45003, 45004],
  [20200131, 20200203, 20200204],
  [1500000000, 1500086400, 1500172800],
  [-45000, 20200131, 1500000000],
  [150000, 150000, 150000],
])('amounts of %d, %d and %d', (...amounts) => {
  describe.each(Object.keys(SPELLINGS))('spelled as %s', (spelling) => {
    const cells = amounts.map(SPELLINGS[spelling]);
    const list = NAMES.map((name, at) => [name, cells[at]]);
    const fixed = { names: NAMES, rows: [amounts] };

    test('are read from a list', async () => {
      const total = ['Total', SPELLINGS[spelling](amounts[0] + amounts[1] + amounts[2])];
      for (const header of ['weight', 'Amount', 'value', 'position', 'Notional (USD)', 'Market Value']) {
        expect(await read([['ticker', header], ...list])).toStrictEqual(fixed);
        expect(await read([['holder', header], ...list, total])).toStrictEqual(fixed);
        expect(await read([['ticker', header], ...list].map((row) => row.toReversed()))).toStrictEqual(fixed);
      }
      expect(await read(list)).toStrictEqual(fixed);
      const beside = list.map(([name, cell], at) => [name, 45000 + 3 * at, cell]);
      expect(await read([['Symbol', 'Position', 'Market Value'], ...beside])).toStrictEqual(fixed);
    });

    test('are read from one row', async () => expect(await read([NAMES, cells])).toStrictEqual(fixed));

    test.each([
      ['date', DATES],
      ['date', ['20200131', '20200203', '20200204']],
      ['rebalanced', ['20200131', '20200203', '20200204']],
      ['', ['43861', '43864', '43865']],
      ['timestamp', ['1580428800', '1580688000', '1580774400']],
    ])('are read beside dates under %j: %j', async (header, days) => {
      const dated = { names: ['IBM', 'KO'], dates: DATES, rows: amounts.map((amount) => [amount, amounts[0]]) };
      const wide = days.map((day, at) => [day, cells[at], cells[0]]);
      expect(await read([[header, 'IBM', 'KO'], ...wide])).toStrictEqual(dated);
      const long = wide.flatMap(([day, first, second]) => [
        [day, 'IBM', first],
        [day, 'KO', second],
      ]);
      expect(await read([[header, 'ticker', 'amount'], ...long])).toStrictEqual(dated);
    });
  });
});

test.each([
  ['code,value\n600036,45000\n600519,46000\n601318,47000\n', ['600036', '600519', '601318'], [45000, 46000, 47000]],
  ['600036,45000\n600519,46000\n601318,47000\n', ['600036', '600519', '601318'], [45000, 46000, 47000]],
  ['name;Betrag\na;300.000\nb;250.000\n', ['a', 'b'], [300000, 250000]],
  ['name;weight\na;66,667%\nb;33,333%\n', ['a', 'b'], [66.667 / 100, 33.333 / 100]],
  ['name,value\na,66.667\nb,33.333\n', ['a', 'b'], [66.667, 33.333]],
  ['name,value,weight\na,300000,0.6\nb,200000,0.4\n', ['a', 'b'], [0.6, 0.4]],
  ['value,growth\n0.6,0.4\n', ['value', 'growth'], [0.6, 0.4]],
  ['year,month,day,a\n2020,1,31,20200131\n', ['a'], [20200131]],
])('%j is read', async (text, names, row) =>
  expect(await readWeights(write(text))).toMatchObject({ names, rows: [row] }),
);

test.each([
  ['name;weight\na;300,000\nb;250,000\n', /line 2.*without thousands separators/],
  ['ticker,position,price\na,300,12.5\nb,200,40.1\n', /cannot tell the weights/],
  ['ticker,amount\na,300,000\nb,250,000\n', /line 2.*3 cell/],
  ['ticker,amount\na,300000\nb,250000\nTotal,700000\n', /line 4.*nor the total/],
  ['date,a\n20200131,45000\n20200231,45000\n', /"20200231" is not a calendar date/],
])('%j is refused', (text, message) => expectRejection(readWeights(write(text)), message));

describe('remarks', () => {
  test.each([undefined, 'equal', 'random', { a: 0.33, b: 0.33, c: 0.33 }, { a: 1.3, b: -0.3 }])(
    'are not made on %j',
    (weights) => expect(remarksOnWeights(weights)).toEqual([]),
  );

  test.each([
    [{ a: 60, b: 39.9 }, /sum to 99\.9 .*percentages.*100 times.*divide the weights by 100/],
    [{ a: 300000, b: 450000 }, /sum to 750,000 .*amounts.*hundredths of that currency/],
    [{ a: 300000, b: -300000 }, /sum to 0 .*amounts/],
    [{ a: 0.3, b: -0.1, c: -0.2 }, /sum to 0 .*long and short/],
    [{ a: 1, b: 1 }, /sum to 2 .*leveraged/],
  ])('say what %j gives', (weights, remark) =>
    expect(remarksOnWeights(weights)).toEqual([expect.stringMatching(remark)]),
  );

  test('name the dates of weights that do not sum to one', () =>
    expect(remarksOnWeights({ names: ['a'], dates: DATES, rows: [[100], [100], [1]] })).toEqual([
      expect.stringMatching(/of 2020-02-03 sum to 100 .* 1 earlier date\.$/),
    ]));
});
