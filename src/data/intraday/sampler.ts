// Takes an intraday file's rows one by one, checks their order, and hands each to its day.
import { quote } from '../file/cells.js';
import { rowError, type Row } from '../file/row.js';
import { readBar } from './bars.js';
import { DayInProgress, type SampledDay } from './day.js';
import { NOT_A_STAMP, stampText, type BarColumns } from './bar-columns.js';
import { placer, type GridPoint, type Sampling } from './sampling.js';
import { stampParser, type Stamp } from './stamps.js';

/** Rows that were passed over for one reason. */
export interface SkippedRows {
  count: number;
  firstLine: number;
}

export interface SampledBars {
  /** Oldest first. */
  readonly days: readonly SampledDay[];
  readonly rowCount: number;
  readonly skipped: Readonly<Record<'repeated' | 'missing' | 'outside', SkippedRows>>;
  readonly hasOffsets: boolean;
}

function skip(skipped: SkippedRows, { line }: Row): void {
  if (skipped.count++ === 0) skipped.firstLine = line;
}

export class Sampler {
  private readonly parseStamp: (text: string) => Stamp | undefined;
  private readonly placeOf: (stamp: Stamp) => GridPoint | undefined;
  private readonly days: SampledDay[] = [];
  private readonly skipped = {
    repeated: { count: 0, firstLine: 0 },
    missing: { count: 0, firstLine: 0 },
    outside: { count: 0, firstLine: 0 },
  };
  private rowCount = 0;
  private today: DayInProgress | undefined;
  private previous: { readonly row: Row; readonly stamp: Stamp } | undefined;

  constructor(
    private readonly barColumns: BarColumns,
    private readonly sampling: Sampling,
  ) {
    this.parseStamp = stampParser(barColumns.respell);
    this.placeOf = placer(sampling, barColumns.kind);
  }

  add(row: Row): void {
    const { barColumns } = this;
    this.rowCount++;
    const stamp = this.parseStamp(stampText(row, barColumns));
    if (!stamp) throw this.stampError(row, NOT_A_STAMP);
    if (!this.follows(row, stamp)) return skip(this.skipped.repeated, row);
    this.previous = { row, stamp };

    const place = this.placeOf(stamp);
    if (!place) return skip(this.skipped.outside, row);
    const bar = readBar(barColumns, row, stamp.time);
    if (!bar) return skip(this.skipped.missing, row);
    this.dayFor(place.day, row).add(bar, place.slot);
  }

  finish(): SampledBars {
    const days = this.today ? [...this.days, this.today.finish()] : [];
    return {
      days: this.barColumns.newestFirst ? days.reverse() : days,
      rowCount: this.rowCount,
      skipped: this.skipped,
      hasOffsets: this.previous?.stamp.offset !== undefined,
    };
  }

  /** False for an exact repeat of the bar before. Any other break in the order is an error. */
  private follows(row: Row, stamp: Stamp): boolean {
    if (!this.previous) return true;
    const { header, symbol, kind, newestFirst, open, high, low, close, volume, trades } = this.barColumns;
    const { row: before, stamp: earlier } = this.previous;
    if (symbol !== undefined && row.cells[symbol] !== before.cells[symbol]) {
      throw rowError(header, row, symbol, `follows ${quote(before.cells[symbol])}; give one asset a file`);
    }
    if ((stamp.offset === undefined) !== (earlier.offset === undefined)) {
      throw this.stampError(row, `differs from line ${before.line}: give every stamp an offset from UTC, or none`);
    }
    if (stamp.time !== earlier.time) {
      if (stamp.time < earlier.time === newestFirst) return true;
      const other = `${quote(stampText(before, this.barColumns))} on line ${before.line}`;
      throw this.stampError(row, `is out of order after ${other}; sort the rows by time`);
    }
    if (kind === 'trades') return true;
    const used = [open, high, low, close, volume, trades];
    if (used.every((index) => index === undefined || row.cells[index] === before.cells[index])) return false;
    throw this.stampError(row, `repeats the stamp on line ${before.line} with other values; keep one of the two`);
  }

  private dayFor(day: number, row: Row): DayInProgress {
    if (this.today?.day === day) return this.today;
    if (this.today) {
      if (day < this.today.day !== this.barColumns.newestFirst) {
        throw this.stampError(row, 'returns to a day that has ended, as the offsets differ; set --time-zone');
      }
      this.days.push(this.today.finish());
    }
    return (this.today = new DayInProgress(day, this.barColumns, this.sampling.options.jumpTest));
  }

  private stampError(row: Row, problem: string): Error {
    const { header, stamp } = this.barColumns;
    return rowError(header, { ...row, cells: row.cells.with(stamp, stampText(row, this.barColumns)) }, stamp, problem);
  }
}
