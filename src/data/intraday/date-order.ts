// Samples bars as day-first and as month-first until a date settles which, since a stream cannot be read twice.
import { InputError } from '../../errors.js';
import { UNCLEAR_ORDER } from '../table/dates.js';
import { rowError, type Row } from '../file/row.js';
import { stampText, type BarColumns } from './bar-columns.js';
import { Sampler, type SampledBars } from './sampler.js';
import type { Sampling } from './sampling.js';
import { stampParser, type Stamp } from './stamps.js';

interface DateOrderTrial {
  readonly barColumns: BarColumns;
  readonly sampler: Sampler;
  readonly parse: (text: string) => Stamp | undefined;
  /** Held back, as it may only come from reading the dates the wrong way. */
  fault?: InputError;
}

export class DateOrderSampler {
  private trials: DateOrderTrial[];
  /** The first row that the two ways put on different days. */
  private unclear: Row | undefined;

  constructor(readings: readonly BarColumns[], sampling: Sampling) {
    this.trials = readings.map((barColumns) => ({
      barColumns,
      sampler: new Sampler(barColumns, sampling),
      parse: stampParser(barColumns.respell),
    }));
  }

  add(row: Row): void {
    if (this.trials.length > 1) this.narrow(row);
    if (this.trials.length === 1) return this.trials[0].sampler.add(row);
    for (const trial of this.trials) {
      try {
        if (!trial.fault) trial.sampler.add(row);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        trial.fault = error;
      }
    }
    if (this.trials.every(({ fault }) => fault)) throw this.trials[0].fault;
  }

  finish(): { barColumns: BarColumns; sampled: SampledBars } {
    const [{ barColumns, sampler }, rival] = this.trials;
    if (rival && this.unclear) throw rowError(barColumns.header, this.unclear, barColumns.stamp, UNCLEAR_ORDER);
    return { barColumns, sampled: sampler.finish() };
  }

  private narrow(row: Row): void {
    const times = this.trials.map(({ barColumns, parse }) => parse(stampText(row, barColumns))?.time);
    if (times[0] === times[1]) return;
    this.unclear ??= row;
    if (!times.includes(undefined)) return;
    this.trials = this.trials.filter((_, index) => times[index] !== undefined);
    if (this.trials[0].fault) throw this.trials[0].fault;
  }
}
