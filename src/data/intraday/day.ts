// Gathers one day's rows into sampling intervals, and measures the day.
import { mergeBars, type Bar } from './bars.js';
import { estimate, type RealizedMeasures } from './estimators.js';
import type { JumpTest } from './jump-test.js';
import type { BarColumns } from './bar-columns.js';
import { dateOfDay } from './stamps.js';

const BAR_PARTS = ['open', 'high', 'low', 'close', 'volume', 'trades'] as const;
type BarPart = (typeof BAR_PARTS)[number];

/** The parts of the day's bar are there if the file allows them. Variances are in percent squared. */
export interface DailyMeasures extends RealizedMeasures, Partial<Readonly<Record<BarPart, number>>> {
  readonly date: string;
  readonly close: number;
}

export interface SampledDay {
  readonly date: string;
  readonly returnCount: number;
  /** Absent if the price moved too rarely. */
  readonly measures?: DailyMeasures;
}

/** Trades give every part of a bar, but a volume only if they have sizes. */
const partsOf = (barColumns: BarColumns): BarPart[] =>
  BAR_PARTS.filter((part) => barColumns[part] !== undefined || (barColumns.kind === 'trades' && part !== 'volume'));

export const columnsOf = (barColumns: BarColumns): (keyof DailyMeasures)[] => [
  'date',
  ...partsOf(barColumns),
  ...(['rv', 'bv', 'tq', 'tbv', 'z', 'ctz'] as const),
];

/** Holds one bar for each sampling interval, however many rows fall in it. */
export class DayInProgress {
  private readonly intervals: Bar[] = [];
  private slot = NaN;
  private firstTime = Infinity;

  constructor(
    readonly day: number,
    private readonly barColumns: BarColumns,
    private readonly jumpTest?: JumpTest,
  ) {}

  /** Takes bars in the order of the file. */
  add(bar: Bar, slot: number): void {
    const { intervals } = this;
    const last = intervals.length - 1;
    if (slot !== this.slot) intervals.push(bar);
    else
      intervals[last] = this.barColumns.newestFirst ? mergeBars(bar, intervals[last]) : mergeBars(intervals[last], bar);
    this.slot = slot;
    this.firstTime = Math.min(this.firstTime, bar.time);
  }

  finish(): SampledDay {
    const intervals = this.barColumns.newestFirst ? this.intervals.toReversed() : this.intervals;
    const whole = intervals.reduce(mergeBars);
    // Without an open, a first interval that holds one instant has no length, and would add a false zero return.
    const skipped = this.barColumns.open === undefined && intervals[0].time === this.firstTime ? 1 : 0;
    const returns = new Float64Array(intervals.length - skipped);
    let previous = whole.open;
    for (let index = 0; index < returns.length; index++) {
      const { close } = intervals[index + skipped];
      returns[index] = 100 * Math.log(close / previous);
      previous = close;
    }

    const date = dateOfDay(this.day);
    const estimates = estimate(returns, this.jumpTest);
    const parts = Object.fromEntries(partsOf(this.barColumns).map((part) => [part, whole[part]]));
    return {
      date,
      returnCount: returns.length,
      measures: estimates && { date, ...parts, close: whole.close, ...estimates },
    };
  }
}
