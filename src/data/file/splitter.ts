// From the bytes of a text file to rows, a chunk at a time.
import { InputError } from '../../errors.js';
import type { Dialect } from './dialect.js';
import { checkColumnCount, LONGEST_LINE } from './limits.js';
import { isBlank, type FileRemarks, type Row } from './row.js';
import { textDecoder } from './decoder.js';
import { findSeparator, splitLine } from './separator.js';

/** So much text is gathered before the separator is judged, unless it has enough lines sooner. */
const SAMPLE_CHARACTERS = 4 * LONGEST_LINE;
const SAMPLE_LINES = 1000;

const quoteError = (line: number): InputError => new InputError(`line ${line} has an unclosed or misplaced quote`);
const lengthError = (line: number): InputError =>
  new InputError(`line ${line} is longer than ${LONGEST_LINE} characters`);

export class Splitter {
  private readonly decode: (chunk?: Buffer) => string;
  private unfinished = '';
  private waiting: string[] = [];
  private characters = 0;
  private line = 0;
  /** A row whose quoted cell runs on to the next line. */
  private open: { readonly line: number; text: string } | undefined;

  constructor(
    private readonly dialect: Dialect,
    private readonly findings: FileRemarks,
  ) {
    if (dialect.sheet !== undefined) throw new InputError('--sheet is for xlsx workbooks, and this is a text file');
    this.decode = textDecoder(dialect.encoding, findings);
  }

  /** The rows that a chunk completes. Call it without one at the end of the file. */
  rowsOf(chunk?: Buffer): Row[] {
    const lines = this.waiting.concat(this.linesOf(chunk));
    if (this.findings.separator === undefined) {
      this.waiting = lines;
      if (chunk && lines.length < SAMPLE_LINES && this.characters < SAMPLE_CHARACTERS) return [];
      this.waiting = [];
      const declared = /^\uFEFF?"?sep=(.)"?[ ,;]*$/i.exec(lines[0] ?? '')?.[1];
      if (declared) lines[0] = '';
      this.findings.separator = declared ?? findSeparator(lines, this.dialect.decimal);
    }
    const rows: Row[] = [];
    const { separator } = this.findings;
    // Without quotes or padding, the built-in split gives the same cells faster.
    const plain = !(separator === '\t' ? /"|[^\S\t]/ : /["\s]/).test(lines.join(''));
    for (const line of lines) {
      const row = this.rowOf(line, separator, plain);
      if (row && !isBlank(row.cells)) rows.push(row);
    }
    if (this.open && !chunk) throw quoteError(this.open.line);
    return rows;
  }

  private linesOf(chunk?: Buffer): string[] {
    const fresh = this.decode(chunk);
    this.characters += fresh.length;
    // DOS programs end a file with Ctrl-Z.
    const text = (this.unfinished + fresh).replaceAll('\uFEFF', '').replaceAll('\x1a', '');
    // A final carriage return waits, as a line feed may follow it.
    const end = chunk && text.endsWith('\r') ? text.length - 1 : text.length;
    const lines = text.includes('\r') ? text.slice(0, end).split(/\r\n?|\n/) : text.split('\n');
    const before = this.line + this.waiting.length;
    if (fresh.includes('\0')) {
      const line = before + 1 + lines.findIndex((written) => written.includes('\0'));
      throw new InputError(`line ${line} is not text; the formats are CSV, gzip, zip, xlsx and Parquet`);
    }
    const long = lines.findIndex((line) => line.length > LONGEST_LINE);
    if (long >= 0) throw lengthError(before + long + 1);
    this.unfinished = chunk ? lines.pop() + text.slice(end) : '';
    return lines;
  }

  private rowOf(text: string, separator: string, plain: boolean): Row | undefined {
    const line = this.open?.line ?? this.line + 1;
    this.line++;
    if (this.open) {
      this.open.text += `\n${text}`;
      if (this.open.text.length > LONGEST_LINE) throw quoteError(line);
      if (!text.replaceAll('""', '').includes('"')) return undefined;
      text = this.open.text;
    }
    const cells = plain && !this.open ? text.split(separator) : splitLine(text, separator);
    if (cells === 'misplaced') throw quoteError(line);
    this.open = cells === 'open' ? { line, text } : undefined;
    if (cells === 'open') return undefined;
    checkColumnCount(cells.length, line);
    return { line, cells };
  }
}
