// Results on standard output: aligned text, JSON and CSV.
import { once } from 'node:events';
import type { Table } from '../index.js';

/** Characters that steer a terminal, break a line, or reorder the text around them. */
const CONTROLS = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** Text from the user's file must not steer the terminal. */
export const printable = (text: string): string => text.replace(CONTROLS, '?');

/** `JSON.stringify` escapes only the first 32 controls. Any line feed that it leaves is layout, and a universe has millions. */
const UNESCAPED = new RegExp(`(?!\\n)${CONTROLS.source}`, CONTROLS.flags);

const toJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).replace(
    UNESCAPED,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const formatDigits = (value: number | null | undefined, digits: number): string =>
  value === null || value === undefined ? '-' : value.toPrecision(digits);

export const formatDecimals = (value: number | null | undefined, decimals: number): string =>
  value === null || value === undefined
    ? '-'
    : Math.abs(value) < 1e9
      ? value.toFixed(decimals)
      : value.toExponential(3);

export const formatPercent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;

/** Breaks a sentence into lines that fit a terminal. */
export const wrap = (text: string): string[] => text.match(/\S.{0,79}(?= |$)|\S+/g) ?? [];

const USUAL_LEADERS = 15;

/** The first rows, and any later one that is a strategy, with a line on those left out. */
export function leaders<Row extends { readonly kind: string }>(
  rows: readonly Row[],
  top = USUAL_LEADERS,
): { shown: Row[]; note: string[] } {
  const shown = rows.filter(({ kind }, at) => top === 0 || at < top || kind === 'strategy');
  const hidden = rows.length - shown.length;
  return { shown, note: hidden > 0 ? [`${formatCount(hidden)} more are not shown; --top 0 prints all.`] : [] };
}

const TERMINAL_WIDTH = 80;
const GAP = '  ';

/**
 * The first `textColumns` columns are aligned on the left, and the rest, which hold numbers, on the right.
 * A table that is too wide goes on below, with its text columns repeated.
 */
export function alignColumns(rows: readonly (readonly string[])[], textColumns = 1): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const widthOf = (columns: readonly number[]): number =>
    columns.reduce((total, column) => total + GAP.length + widths[column], -GAP.length);
  const labels = [...widths.keys()].slice(0, textColumns);
  const parts = [[...labels]];
  for (let column = textColumns; column < widths.length; column++) {
    const last = parts[parts.length - 1];
    if (last.length > labels.length && widthOf([...last, column]) > TERMINAL_WIDTH) parts.push([...labels, column]);
    else last.push(column);
  }
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return parts
    .flatMap((columns) => [
      '',
      ...rows.map((row) =>
        columns
          .map((column) => pad(row[column], column))
          .join(GAP)
          .trimEnd(),
      ),
    ])
    .slice(1);
}

export const printLines = (lines: readonly string[]): void =>
  void process.stdout.write(`${lines.map(printable).join('\n')}\n`);

/** A universe is written one series at a time, as its whole text would take several times the memory of its results. */
export function printJson(document: unknown): void {
  const { series } = document as { readonly series?: unknown };
  if (!Array.isArray(series) || series.length === 0) return void process.stdout.write(`${toJson(document, 2)}\n`);
  const [opening, lineBreak] = ['\n  "series": [', '\n    '];
  const [before, after] = toJson({ ...(document as object), series: [] }, 2).split(opening);
  series.forEach((one, at) => {
    const text = `${at === 0 ? before + opening : ','}${lineBreak}${toJson(one, 2).replaceAll('\n', lineBreak)}`;
    // What a pipe cannot take yet is queued, and bytes wait there in a fraction of the memory that strings do.
    process.stdout.write(Buffer.from(text));
  });
  process.stdout.write(`\n  ${after}\n`);
}

/** Settles once all that has been printed is written, and fails if it cannot be. */
export const printed = (): Promise<void> =>
  new Promise((resolve, reject) => process.stdout.write('', (error) => (error ? reject(error) : resolve())));

function csvCell(value: unknown): string {
  if (typeof value !== 'string') return value === null ? '' : String(value);
  // A spreadsheet would run text that starts like a formula. In some locales, it starts a cell at each semicolon.
  const text = printable(value).replace(/(?<=^|;)(?=[\s"]*[=+\-@])/g, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

async function printPieces(pieces: Iterable<string>): Promise<void> {
  let buffer = '';
  for (const piece of pieces) {
    if ((buffer += piece).length < 65_536) continue;
    if (!process.stdout.write(buffer)) await once(process.stdout, 'drain');
    buffer = '';
  }
  process.stdout.write(buffer);
}

/** Streams the rows, so that a table of any size takes little memory. Numbers keep their full precision. */
export function printTable(table: Table<object>, format: 'csv' | 'json'): Promise<void> {
  function* csv(): Generator<string> {
    yield `${table.columns.map(csvCell).join()}\n`;
    for (const row of table) yield `${table.columns.map((name) => csvCell(row[name as keyof object])).join()}\n`;
  }
  function* json(): Generator<string> {
    let separator = '';
    yield '[';
    for (const row of table) {
      yield `${separator}\n${toJson(row)}`;
      separator = ',';
    }
    yield '\n]\n';
  }
  return printPieces(format === 'csv' ? csv() : json());
}
