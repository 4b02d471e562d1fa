// The options that settle what a file's own contents cannot.
import { InputError } from '../../errors.js';
import { oneOf, wholeNumber } from '../../options.js';
import { quote } from './cells.js';

export type DateFormat = 'dmy' | 'mdy' | 'ymd' | 'serial' | 'epoch';
export type DecimalMark = 'point' | 'comma';

export interface DialectOptions {
  /** `dmy`, `mdy`, `ymd`, a pattern such as `DD/MM/YYYY`, `serial` or `epoch`. The default is to tell from the column. */
  readonly dateFormat?: string;
  /** The decimal mark. The default is to tell from the numbers. */
  readonly decimal?: DecimalMark | '.' | ',';
  /** A label such as `windows-1251`. The default is Unicode, or failing that windows-1252. */
  readonly encoding?: string;
  /** The sheet of a workbook, by name or by number from 1. */
  readonly sheet?: string | number;
  /** Which of several tables, one below the other, to read; default 1. */
  readonly table?: number;
}

export interface Dialect extends DialectOptions {
  readonly dateFormat?: DateFormat;
  readonly decimal?: DecimalMark;
}

export const DIALECT_OPTIONS: readonly string[] = ['dateFormat', 'decimal', 'encoding', 'sheet', 'table'];

function toDateFormat(given: string): DateFormat {
  const text = String(given).toLowerCase();
  if (text === 'serial' || text === 'epoch') return text;
  const order = /^[dmyh%s\W]+$/.test(text) ? [...new Set(text.match(/[dmy]/g))].join('') : '';
  if (order === 'dmy' || order === 'mdy' || order === 'ymd') return order;
  throw new InputError(`--date-format must be dmy, mdy, ymd, serial or epoch, not ${quote(String(given))}`);
}

function checkEncoding(label: string): void {
  try {
    new TextDecoder(label);
  } catch {
    throw new InputError(`--encoding must be a label such as windows-1251 or shift_jis, not ${quote(String(label))}`);
  }
}

export function toDialect({ dateFormat, decimal, encoding, sheet, table }: DialectOptions): Dialect {
  if (encoding !== undefined) checkEncoding(encoding);
  const mark = decimal === '.' ? 'point' : decimal === ',' ? 'comma' : decimal;
  return {
    dateFormat: dateFormat === undefined ? undefined : toDateFormat(dateFormat),
    decimal: mark === undefined ? undefined : oneOf<DecimalMark>('--decimal', mark, ['point', 'comma']),
    encoding,
    sheet,
    table: table === undefined ? undefined : wholeNumber('--table', table, 1, 100),
  };
}
