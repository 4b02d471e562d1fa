// How to read a column of dates, each respelled as `YYYY-MM-DD` with any time and offset behind.
import { upperMedian } from '../../statistics/median.js';
import { isIsoDate } from '../file/cells.js';
import { isWord, monthOf, takeApart, twoDigits, type WrittenDate } from '../file/date-spellings.js';
import type { DateFormat } from '../file/dialect.js';

/** Gives `2020-01-31`, `2020-01-31T09:30:00-05:00` and the like, or nothing if the text is no date. */
export type DateReader = (text: string) => string | undefined;

type DateOrder = 'dmy' | 'mdy' | 'ymd';

const SERIAL = /^\d{5}(?:[.,]\d+)?$/;
const EPOCH = /^-?\d{9,19}(?:\.\d+)?$/;
/** 1970-01-01 as a spreadsheet counts it. */
const SERIAL_OF_1970 = 25_569;

/** The order that a spelling shows whatever its numbers are. */
function evidentOrder([first, second, third]: readonly string[]): DateOrder | undefined {
  if (isWord(first)) return 'mdy';
  if (first.length === 4) return 'ymd';
  return isWord(second) && third.length === 4 ? 'dmy' : undefined;
}

function assemble({ parts, time }: WrittenDate, assumed: DateOrder): string | undefined {
  const order = evidentOrder(parts) ?? (assumed === 'mdy' && isWord(parts[1]) ? 'dmy' : assumed);
  const [year, month, day] = [...'ymd'].map((letter) => parts[order.indexOf(letter)]);
  const century = year.length === 2 ? (year < '50' ? '20' : '19') : '';
  const date = `${century}${year}-${twoDigits(isWord(month) ? monthOf(month) : month)}-${twoDigits(day)}`;
  return isIsoDate(date) ? date + time : undefined;
}

const orderReader =
  (order: DateOrder): DateReader =>
  (text) => {
    if (isIsoDate(text)) return text;
    const packed = order === 'ymd' ? /^(\d\d)(\d\d)(\d\d)$/ : /^(\d\d?)(\d\d)(\d{4}|\d\d)$/;
    const parts = packed.exec(text)?.slice(1);
    const written = parts ? { parts, time: '' } : takeApart(text);
    return written && assemble(written, order);
  };

function stampOf(milliseconds: number): string | undefined {
  const stamp = Math.abs(milliseconds) < 1e13 ? new Date(milliseconds).toISOString() : '';
  return stamp === '' ? undefined : stamp;
}

function readSerial(text: string): string | undefined {
  if (!SERIAL.test(text)) return undefined;
  return stampOf(1000 * Math.round((Number(text.replace(',', '.')) - SERIAL_OF_1970) * 86_400))?.slice(0, 19);
}

/** The unit is that of the whole column, as times near 1970 are small in any unit. */
function epochReader(samples: readonly string[]): DateReader {
  const usual = upperMedian(samples.map((text) => Math.abs(Number(text)) || 0));
  const perSecond = [1, 1e3, 1e6].find((unit) => usual < 5e9 * unit) ?? 1e9;
  return (text) => (/^-?\d+(\.\d+)?$/.test(text) ? stampOf(Math.round((Number(text) / perSecond) * 1000)) : undefined);
}

/** With two digits for the year, it comes first if the last part is the one that changes from row to row. */
function yearComesFirst(samples: readonly WrittenDate[]): boolean {
  const changes = [0, 1, 2].map(
    (at) => samples.filter(({ parts }, row) => row > 0 && parts[at] !== samples[row - 1].parts[at]).length,
  );
  return samples[0].parts[2].length <= 2 && changes[2] > Math.max(changes[0], changes[1]);
}

/**
 * The ways to read a column of dates: one, or day-first and month-first, which the caller must settle.
 * Gives none for whole numbers that only the user can say are dates.
 */
export function dateReaders(cells: readonly string[], format: DateFormat | undefined): DateReader[] {
  if (format === 'serial') return [readSerial];
  if (format === 'epoch') return [epochReader(cells)];
  if (format) return [orderReader(format)];
  if (cells.every(isIsoDate)) return [orderReader('ymd')];

  const mostly = (test: (text: string) => boolean): boolean => 2 * cells.filter(test).length > cells.length;
  const written = cells.flatMap((cell) => takeApart(cell) ?? []);
  if (2 * written.length <= cells.length) {
    if (mostly((text) => EPOCH.test(text))) return [epochReader(cells)];
    // R, SAS and Stata count days from other years, which gives smaller numbers for recent dates.
    if (mostly((text) => SERIAL.test(text)))
      return cells.some((text) => parseInt(text) > SERIAL_OF_1970) && mostly((text) => text < '6') ? [readSerial] : [];
    if (mostly((text) => /^\d+$/.test(text))) return [];
  }
  const unclear = written.filter(({ parts }) => !evidentOrder(parts));
  if (unclear.length === 0 || yearComesFirst(unclear)) return [orderReader('ymd')];
  return unclear.every(({ parts }) => isWord(parts[1]))
    ? [orderReader('dmy')]
    : [orderReader('dmy'), orderReader('mdy')];
}

export const NOT_A_DATE = 'is not a calendar date such as 2020-01-31';
export const UNCLEAR_ORDER = 'could be day-first or month-first; say which with --date-format dmy or --date-format mdy';
export const UNCLEAR_NUMBER = `${NOT_A_DATE}; if it is one, set --date-format to ymd, dmy, mdy, serial or epoch`;
