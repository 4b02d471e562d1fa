// Tables that the browser can sort by any column.
import { type Figure } from './format.js';
import { markup, type Content, type Markup } from './markup.js';

const ROWS_IN_VIEW = 11;

export interface ReportColumn<Row> {
  readonly title: string;
  readonly show: (row: Row) => Content;
  /** What a column of numbers is sorted by. Without it, the column is text. */
  readonly value?: (row: Row) => Figure;
}

export const numberColumn = <Row>(
  title: string,
  value: (row: Row) => Figure,
  format: (value: Figure) => string,
): ReportColumn<Row> => ({ title, value, show: (row) => format(value(row)) });

export function table<Row>(
  name: string,
  columns: readonly ReportColumn<Row>[],
  rows: readonly Row[],
  isMarked: (row: Row) => boolean = () => false,
): Markup {
  const heads = columns.map(
    ({ title, value }) =>
      markup`<th scope="col"${value && markup` class="number"`}><button type="button">${title}</button></th>`,
  );
  const cells = (row: Row): Markup[] =>
    columns.map(({ show, value }) =>
      value ? markup`<td data-value="${value(row)?.toPrecision(9)}">${show(row)}</td>` : markup`<td>${show(row)}</td>`,
    );
  const body = rows.map((row) => markup`<tr${isMarked(row) && markup` class="marked"`}>${cells(row)}</tr>`);
  // Some browsers hide their scroll bars, and a table would then seem to end early.
  const hint =
    rows.length > ROWS_IN_VIEW && markup`<p class="note on-screen">Scroll the table for all ${rows.length} rows.</p>`;
  return markup`<div class="scroll" tabindex="0" role="region" aria-label="${name}"><table class="sortable">
<thead><tr>${heads}</tr></thead><tbody>${body}</tbody></table></div>${hint}`;
}
