// Which character separates the cells, and how a line splits at it.
import { spellsDate } from './date-spellings.js';
import type { DecimalMark } from './dialect.js';
import { spellsNumber } from './number-spellings.js';

/** For a single column: no line holds it. */
const NONE = '\0';
const SAMPLE_LINES = 60;
const SAMPLE_CHARACTERS = 2000;

/** A quote counts only at the start of a cell. Gives `open` if the line ends inside one, `misplaced` if text follows one. */
export function splitLine(line: string, separator: string): string[] | 'open' | 'misplaced' {
  const spaced = separator === ' ';
  const text = spaced ? line.trim() : line;
  const cells: string[] = [];
  for (let start = 0; start <= text.length;) {
    while (text[start] === ' ') start++;
    // Excel's way of keeping a cell as text.
    if (text[start] === '=' && text[start + 1] === '"') start++;
    let closing = start;
    if (text[start] === '"') {
      closing = text.indexOf('"', start + 1);
      while (closing >= 0 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2);
      if (closing < 0) return 'open';
    }
    const found = text.indexOf(separator, closing);
    const end = found < 0 ? text.length : found;
    if (closing > start && end > closing + 1 && text.slice(closing + 1, end).trim() !== '') return 'misplaced';
    const cell = closing > start ? text.slice(start + 1, closing).replaceAll('""', '"') : text.slice(start, end);
    cells.push(cell.trim());
    start = end + 1;
  }
  return cells;
}

/** How many dates and numbers the separator sets free. */
function yieldOf(lines: readonly string[], separator: string): number {
  const split = lines.map((line) => splitLine(line, separator)).filter((cells) => Array.isArray(cells));
  return split
    .flatMap((cells) => (cells.length > 1 ? cells : []))
    .filter((cell) => spellsNumber(cell) || spellsDate(cell)).length;
}

/** Whether the commas belong to the numbers of a single column, as its header of one cell shows. */
function commasAreInNumbers(lines: readonly string[], decimal: DecimalMark | undefined): boolean {
  const first = lines.findIndex(spellsNumber);
  if (first < 0) return false;
  const values = lines.slice(first).filter((line) => /^[^\p{L}]*\d/u.test(line));
  if (!values.every(spellsNumber) || values.every((line, row) => line.startsWith(`${row + 1},`))) return false;
  return decimal === 'comma' || (first > 0 && !lines[first - 1].includes(',') && !/^\d{8}/.test(lines[first]));
}

export function findSeparator(allLines: readonly string[], decimal: DecimalMark | undefined): string {
  const written = allLines.filter((line) => line.trim() !== '').slice(0, 1000);
  // The first lines hold the header, and the last lie below even a long preamble.
  const sample =
    written.length > 2 * SAMPLE_LINES ? written.toSpliced(SAMPLE_LINES, written.length - 2 * SAMPLE_LINES) : written;
  const lines = sample.map((line) => line.slice(0, SAMPLE_CHARACTERS));
  // With commas on every line and no rival, there is nothing to weigh.
  if (decimal !== 'comma' && lines.every((line) => line.includes(',') && !/[\s;|]/.test(line))) return ',';
  const candidates = ['\t', ';', '|', ','].filter((mark) => lines.some((line) => line.includes(mark)));
  const yields = candidates.map((mark) => yieldOf(lines, mark));
  const best = Math.max(0, ...yields);
  const separator = candidates[yields.indexOf(best)] ?? ',';
  const trimmed = lines.map((line) => line.trim());
  if (separator === ',' && commasAreInNumbers(trimmed, decimal)) return NONE;
  const marked = lines.filter((line) => line.includes(separator)).length;
  if (best > 0 && (separator !== ',' || 2 * marked >= lines.length)) return separator;
  const spaced = trimmed.filter((line) => !spellsNumber(line) && !spellsDate(line));
  return yieldOf(spaced, ' ') > Math.max(best, lines.length / 2) ? ' ' : separator;
}
