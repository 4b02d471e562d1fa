// The rows of one sheet of an xlsx workbook.
import readWorkbook from 'read-excel-file/node';
import { InputError } from '../../errors.js';
import { quote, quoteAll } from './cells.js';
import type { Dialect } from './dialect.js';
import { checkColumnCount } from './limits.js';
import { spellsNumber } from './number-spellings.js';
import { isBlank, type Row } from './row.js';

interface Sheet {
  readonly name: string;
  readonly rows: Row[];
}

/** A sheet with fewer rows of numbers is a cover or notes, if another has more. */
const FEWEST_DATA_ROWS = 10;

function cellText(value: unknown): string {
  if (!(value instanceof Date)) return String(value ?? '').trim();
  // A time is stored as a fraction of a day, so 09:35 can come back as 09:34:59.999.
  const stamp = new Date(1000 * Math.round(value.getTime() / 1000)).toISOString().slice(0, 19);
  return stamp < '1900' ? stamp.slice(11) : stamp;
}

function chooseSheet(sheets: readonly Sheet[], wanted: Dialect['sheet']): Sheet {
  const list = (some: readonly Sheet[]): string => quoteAll(some.map(({ name }) => name));
  if (wanted !== undefined) {
    const text = String(wanted);
    const sheet = sheets.find(({ name }) => name.toLowerCase() === text.toLowerCase()) ?? sheets[Number(text) - 1];
    if (sheet) return sheet;
    throw new InputError(`--sheet ${quote(text)} is not in the workbook, which has ${list(sheets)}`);
  }
  const counts = sheets.map(({ rows }) => rows.filter(({ cells }) => cells.some(spellsNumber)).length);
  const fewest = Math.max(...counts) >= FEWEST_DATA_ROWS ? FEWEST_DATA_ROWS : 1;
  const filled = sheets.filter((_, index) => counts[index] >= fewest);
  if (filled.length > 1) throw new InputError(`several sheets hold numbers: ${list(filled)}; choose with --sheet`);
  return filled[0] ?? sheets[0];
}

export async function workbookRows(bytes: Buffer, wanted: Dialect['sheet']): Promise<Row[]> {
  const sheets = (await readWorkbook(bytes)).map(({ sheet, data }) => ({
    name: sheet,
    rows: data
      .map((values, index) => ({ line: index + 1, cells: values.map(cellText) }))
      .filter(({ cells }) => !isBlank(cells)),
  }));
  const { rows } = chooseSheet(sheets, wanted);
  for (const { cells, line } of rows) checkColumnCount(cells.length, line);
  return rows;
}
