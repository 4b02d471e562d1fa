// From a file's rows to the named columns of one table.
import { InputError } from '../../errors.js';
import { Body } from './body.js';
import type { Dialect } from '../file/dialect.js';
import { HEAD_ROWS, type Contents } from '../file/source.js';
import { findTableHead, type DateTest, type TableHead } from './head.js';
import { namesField } from './headers.js';
import { findDecimalMark, numberProblem, numberReader, withMultiples, type NumberReader } from './numbers.js';
import { faultAt, quoteRow, type Row } from '../file/row.js';

export interface Column {
  /** The header as written; without one, `column1`, `column2` and so on. */
  readonly name: string;
  /** Whose values these are, in a file with several fields for each ticker. */
  readonly ticker?: string;
  readonly cells: readonly string[];
  /** The line of the file that holds each cell. */
  readonly lines: readonly number[];
  readonly parse: NumberReader;
}

export interface FileTable {
  readonly columns: readonly Column[];
  readonly warnings: readonly string[];
  /** The rows that were passed over below the data. */
  readonly footer: readonly Row[];
  /** Whether another table follows. */
  readonly continues: boolean;
}

/** The French library and others write these for no value. */
export const MISSING_CODES: readonly number[] = [-99.99, -999, -999.99, -9999];

export const cellError = (column: Column, row: number, problem: string): InputError =>
  faultAt(column.lines[row], column.name, column.cells[row], problem);

export function readNumber(column: Column, row: number): number {
  const value = column.parse(column.cells[row]);
  if (value === undefined) throw cellError(column, row, numberProblem(column.cells[row]));
  return value;
}

/** A column's own numbers show its decimal mark, or failing that the rest of the table's. Both are sought on first use. */
export function columnReaders(
  header: Row,
  rows: readonly Row[],
  { decimal }: Dialect,
  separator: string | undefined,
): NumberReader[] {
  function* cellsOf(index?: number): Generator<string> {
    for (const { cells } of rows) yield* index === undefined ? cells : [cells[index] ?? ''];
  }
  let shared: { readonly mark: Dialect['decimal'] } | undefined;
  return header.cells.map((name, index) => {
    let read: NumberReader | undefined;
    const settle = (): NumberReader => {
      const mark = decimal ?? findDecimalMark(cellsOf(index)) ?? (shared ??= { mark: findDecimalMark(cellsOf()) }).mark;
      const plain = numberReader(mark, separator);
      return namesField(name, 'volume') ? withMultiples(plain) : plain;
    };
    return (text) => (read ??= settle())(text);
  });
}

interface TableSection {
  readonly tableHead: TableHead;
  readonly body: Body;
  readonly rows: readonly Row[];
  /** The rows of the tables further down. */
  readonly rest: readonly Row[];
}

function firstPart(allRows: readonly Row[], isDate?: DateTest): TableSection {
  const tableHead = findTableHead(allRows.slice(0, HEAD_ROWS), isDate);
  const body = new Body(tableHead);
  const rows: Row[] = [];
  for (const row of allRows) {
    const data = body.take(row);
    if (data) rows.push(data);
  }
  if (rows.length === 0) throw new InputError('the file has a header but no rows');
  return { tableHead, body, rows, rest: body.ended ? allRows.slice(allRows.indexOf(body.aside[0])) : [] };
}

function choosePart(allRows: readonly Row[], wanted: number, isDate?: DateTest): TableSection {
  let part = firstPart(allRows, isDate);
  for (let number = 1; number < wanted; number++) {
    if (part.rest.length === 0) throw new InputError(`--table is ${wanted}, but the file has ${number} table(s)`);
    part = firstPart(part.rest, isDate);
  }
  return part;
}

function warningsOf({ tableHead, body, rows, rest }: TableSection, wanted: number | undefined): string[] {
  const title = tableHead.titles.at(-1);
  const blanks = tableHead.header.cells.length === 1 ? rows[rows.length - 1].line - rows[0].line + 1 - rows.length : 0;
  return [
    rest.length > 0 &&
      wanted === undefined &&
      `Read only the first table${title ? `, ${quoteRow(title)}` : ''}. Another starts on line ${rest[0].line} ` +
        `with ${quoteRow(rest[0])}; read it with --table 2.`,
    blanks > 0 && `Skipped ${blanks} line(s) with no value among the rows.`,
    ...body.footerWarnings(),
  ].filter((warning) => warning !== false);
}

export function toTable({ rows: allRows, findings }: Contents, dialect: Dialect, isDate?: DateTest): FileTable {
  const part = choosePart(allRows, dialect.table ?? 1, isDate);
  const { tableHead, rows, body } = part;
  const preamble = allRows.slice(0, 30).filter(({ line }) => line < tableHead.header.line);
  const notice = preamble
    .map(({ cells }) => cells.join(' '))
    .filter((text) => /missing/i.test(text))
    .join(' ');
  const codes = MISSING_CODES.filter((code) => notice.includes(String(code)));
  const lines = rows.map((row) => row.line);
  const readers = columnReaders(tableHead.header, rows, dialect, findings.separator);
  const columns = tableHead.header.cells.flatMap((name, index): Column | [] => {
    if (name === '' && rows.every(({ cells }) => cells[index] === '')) return [];
    const cells = rows.map((row) => row.cells[index]);
    return {
      name: name || `column${index + 1}`,
      ticker: tableHead.tickers?.[index],
      cells: codes.length === 0 ? cells : cells.map((cell) => (codes.includes(Number(cell)) ? '' : cell)),
      lines,
      parse: readers[index],
    };
  });
  return {
    columns,
    warnings: [...findings.warnings, ...warningsOf(part, dialect.table)],
    footer: body.ended ? [] : body.aside,
    continues: body.ended,
  };
}
