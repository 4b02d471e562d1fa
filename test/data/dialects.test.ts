import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readInput } from '../../src/data/input.js';
import { measures } from '../../src/data/intraday/measures.js';
import { readSeries } from '../../src/data/read.js';
import { expectRejection, isoDay, scratchWriter, wiggle } from './files.js';

const write = scratchWriter();
const monthOf = (month) => 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ')[month - 1];

const DATES = {
  iso: (y, m, d) => `${y}-${m}-${d}`,
  points: (y, m, d) => `${y}.${m}.${d}`,
  german: (y, m, d) => `${d}.${m}.${y}`,
  british: (y, m, d) => `${d}/${m}/${y}`,
  american: (y, m, d) => `${+m}/${+d}/${y}`,
  shortAmerican: (y, m, d) => `${m}/${d}/${y.slice(2)}`,
  excel: (y, m, d) => `${+d}-${monthOf(m)}-${y.slice(2)}`,
  words: (y, m, d) => `${monthOf(m)} ${+d}, ${y}`,
  compact: (y, m, d) => y + m + d,
};
const DAYS_ONLY = {
  offset: (y, m, d) => `${y}-${m}-${d} 00:00:00+09:00`,
  serial: (y, m, d) => String(Date.UTC(y, m - 1, d) / 864e5 + 25_569),
  seconds: (y, m, d) => String(Date.UTC(y, m - 1, d) / 1000),
  milliseconds: (y, m, d) => String(Date.UTC(y, m - 1, d)),
};
const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\uFEFF${text}`),
  utf16: (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  bigEndian: (text) => Buffer.from(text, 'utf16le').swap16(),
  windows: (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
};

const dialects = (dates) =>
  fc.record({
    date: fc.constantFrom(...Object.keys(dates)),
    encoding: fc.constantFrom(...Object.keys(ENCODINGS)),
    separator: fc.constantFrom(',', ';', '\t', '|', ', '),
    marks: fc.constantFrom(['.', ''], ['.', ','], ['.', "'"], [',', ''], [',', '.'], [',', '\u00A0']),
    money: fc.constantFrom('#', '$$#', '# €'),
    header: fc.constantFrom(['Date', 'Close'], ['DATE', ' close '], ['Datum', 'Schlusskurs'], ['Date', 'Clôture']),
    titles: fc.constantFrom([], ['Prices of "Café", daily', ''], ['# exported 2024-01-05']),
    footer: fc.constantFrom([], ['', 'Source: a vendor, 2024']),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    quoted: fc.boolean(),
    newestFirst: fc.boolean(),
    zipped: fc.boolean(),
  });

/** Rows are an ISO date, a time or nothing, and a price in cents. */
function spell(rows, dialect) {
  const { separator, marks, quoted } = dialect;
  const spelled = rows.map(([date, time, cents]) => {
    const [whole, fraction] = (cents / 100).toFixed(2).split('.');
    const price = whole.replace(/\B(?=(\d{3})+$)/g, marks[1]) + marks[0] + fraction;
    return [
      { ...DATES, ...DAYS_ONLY }[dialect.date](...date.split('-')) + time,
      dialect.money.replace('$$', '$').replace('#', price),
    ];
  });
  const lines = [dialect.header, ...(dialect.newestFirst ? spelled.reverse() : spelled)].map((cells) =>
    cells.map((cell) => (quoted || cell.includes(separator[0]) ? `"${cell}"` : cell)).join(separator),
  );
  const bytes = ENCODINGS[dialect.encoding]([...dialect.titles, ...lines, ...dialect.footer].join(dialect.lineEnd));
  return write(dialect.zipped ? gzipSync(bytes) : bytes);
}

const clean = (rows) =>
  write(`date,close\n${rows.map(([date, time, cents]) => `${date}${time},${cents / 100}`).join('\n')}`);

test('a series written in any dialect reads as the clean file does', async () => {
  const prices = fc.array(fc.integer({ min: 1, max: 1e9 }), { minLength: 20, maxLength: 40 });
  const property = fc.asyncProperty(
    prices,
    fc.integer({ min: -9000, max: 2000 }),
    dialects({ ...DATES, ...DAYS_ONLY }),
    async (cents, start, dialect) => {
      const rows = cents.map((price, day) => [isoDay(start + day), '', price]);
      const [{ returns, dates }] = readSeries(clean(rows)).series;
      const path = spell(rows, dialect);
      const reading = await readInput(path);
      expect(reading.series).toMatchObject([{ returns, dates }]);
      expect(readSeries(path)).toEqual(reading);
    },
  );
  await fc.assert(property, { seed: 19_931_124, numRuns: 300 });
});

// The 13th, which settles the order of day and month, comes after the first thousand rows.
const BARS = wiggle(14 * 96).map((move, bar) => [
  isoDay(Math.floor(bar / 96)),
  ` ${new Date(bar * 900_000).toISOString().slice(11, 16)}`,
  Math.round(123_400 + 900 * move),
]);

test('bars written in any dialect measure as the clean file does', async () => {
  const { days } = await measures(clean(BARS));
  const property = fc.asyncProperty(dialects(DATES), async (dialect) => {
    const path = spell(BARS, dialect);
    expect((await measures(path)).days).toEqual(days);
    expect((await readInput(path)).measured).toBe(true);
  });
  await fc.assert(property, { seed: 20_000_626, numRuns: 40 });
});

test('bars whose dates never show their order need the option', async () => {
  const rows = BARS.slice(0, 300).map(([date, time, cents]) => `${DATES.british(...date.split('-'))},${time},${cents}`);
  const path = write(`date,time,close\n${rows.join('\n')}`);
  await expectRejection(measures(path), /line 98.*--date-format/);
  expect((await measures(path, { dateFormat: 'DD/MM/YYYY' })).days[1].date).toBe('2020-01-02');
});
