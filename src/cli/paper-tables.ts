// A paper's tables as text.
import type { PaperTable, StudyOptions } from '../index.js';
import { listFlag, toNumber } from './flags.js';
import { alignColumns, formatDigits, printJson, printLines, wrap } from './text.js';

export const tableFlag = listFlag('table', "Print these tables of the space's paper, by number, or all");

export const tableNumbers = (given: readonly string[], group: 'forecasts' | 'risk'): StudyOptions['tables'] =>
  given.join() === 'all' ? group : given.map((text) => toNumber('table', text));

function describe({ series, table, title, columns, rows }: PaperTable): string[] {
  const isWhole = columns.map((_, column) =>
    rows.every((row) => typeof row[column] !== 'number' || Number.isInteger(row[column])),
  );
  const cells = rows.map((row) =>
    row.map((cell, column) =>
      typeof cell === 'string' || (cell !== null && isWhole[column]) ? String(cell) : formatDigits(cell, 4),
    ),
  );
  const textColumns = rows[0]?.findIndex((cell) => typeof cell !== 'string');
  return [...wrap(`${series}, Table ${table}. ${title}.`), '', ...alignColumns([columns, ...cells], textColumns), ''];
}

export function printPaperTables(tables: readonly PaperTable[], json: boolean | undefined): void {
  if (json) printJson({ tables });
  else printLines(tables.flatMap(describe).slice(0, -1));
}
