// Tells a table's rows from what surrounds them, one row at a time.
import { InputError } from '../../errors.js';
import { isMissing } from '../file/cells.js';
import { NOT_A_DATE } from './dates.js';
import { isDateLike, isHeader, type TableHead } from './head.js';
import { roleOf } from './headers.js';
import { spellsNumber } from '../file/number-spellings.js';
import { numberProblem } from './numbers.js';
import { isBlank, quoteRow, rowError, type Row } from '../file/row.js';

const TOTAL = /^(totals?|sum|summe|average|mean)\b/i;
const MOST_FOOTER_ROWS = 200;

export class Body {
  /** The rows since the last row of data. At the end of the file, they are its footer. */
  readonly aside: Row[] = [];
  /** Whether data under another header was met. That table starts with `aside`. */
  ended = false;
  private seen = 0;
  private lastLine = 0;

  /** Dates that are plain numbers, such as epoch times, show only by their header. */
  private readonly dated: boolean;

  constructor(private readonly tableHead: TableHead) {
    this.dated = tableHead.dated || roleOf(tableHead.header.cells[tableHead.key] ?? '') === 'date';
  }

  /** Takes every row from the top of the file, and gives back those of data, with one cell for each column. */
  take(row: Row): Row | undefined {
    if (this.seen++ < this.tableHead.start || this.ended) return undefined;
    if (!this.holdsData(row)) {
      // Files that were joined end to end repeat their header.
      const isRepeat = this.aside.length === 0 && row.line === this.lastLine + 1 && this.repeatsHeader(row);
      if (!isRepeat) this.aside.push(row);
      if (this.aside.length > MOST_FOOTER_ROWS) throw this.strayError(this.aside[0]);
      return undefined;
    }
    if (this.aside.length > 0) {
      const strays = this.aside.filter(({ cells }) => !/^(#(\s|$)|\/\/)/.test(cells[0]));
      this.ended = strays.length > 0 && this.startsTable(strays, row);
      if (this.ended) return undefined;
      if (strays.length > 0) throw this.strayError(strays[0]);
      this.aside.length = 0;
    }
    this.lastLine = row.line;
    return this.fitted(row);
  }

  /** What was passed over below the last row of data. */
  footerWarnings(): string[] {
    const [first] = this.aside;
    if (!first || this.ended) return [];
    return [`Skipped ${this.aside.length} line(s) below the table, from line ${first.line}: ${quoteRow(first)}.`];
  }

  private repeatsHeader({ cells }: Row): boolean {
    return cells.join() === this.tableHead.header.cells.join();
  }

  private startsTable(strays: readonly Row[], data: Row): boolean {
    const header = strays[strays.length - 1];
    if (this.lastLine === 0 || !isHeader(header) || header.cells.length !== data.cells.length) return false;
    return this.repeatsHeader(header) || (data.cells.length > 1 && strays[0].line > this.lastLine + 1);
  }

  /** Doubtful rows count as data, so that they are refused by line and not dropped as a footer. */
  private holdsData(row: Row): boolean {
    const { key, header } = this.tableHead;
    const { cells } = row;
    const cell = cells[key] ?? '';
    if (this.dated) {
      if (/^-?\d\S*(?:$| \d)/.test(cell) || isDateLike(cell)) return true;
      return (
        cells.length === header.cells.length &&
        !TOTAL.test(cells[0]) &&
        !/\s/.test(cell) &&
        cells.some(spellsNumber) &&
        (this.lastLine === 0 || row.line === this.lastLine + 1)
      );
    }
    if (cells.length > 1 && TOTAL.test(cells[0]) && !/\s/.test(cells[0])) return false;
    if (cell !== '' && isMissing(cell)) return true;
    if (cells.some(spellsNumber) || cells.every(isMissing)) return !this.repeatsHeader(row);
    return cells.length === 1 && header.cells.length === 1 && !/\s/.test(cell) && !this.repeatsHeader(row);
  }

  /** Separators at the end of a line mean nothing, but any other difference in width may have shifted the cells. */
  private fitted(row: Row): Row {
    const { cells: names, line } = this.tableHead.header;
    const { length } = row.cells;
    if (length === names.length) return row;
    if (
      isBlank(
        length > names.length ? row.cells.slice(names.length) : this.tableHead.hasHeader ? names.slice(length) : ['?'],
      )
    )
      return { line: row.line, cells: names.map((_, at) => row.cells[at] ?? '') };
    throw new InputError(
      `line ${row.line}: ${quoteRow(row)} has ${length} cell(s), but line ${line} has ${names.length}`,
    );
  }

  private strayError(row: Row): InputError {
    const { header, key } = this.tableHead;
    const fitted = this.fitted(row);
    return rowError(header, fitted, key, this.dated ? NOT_A_DATE : numberProblem(fitted.cells[key]));
  }
}
