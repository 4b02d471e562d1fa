// Samples bars as day-first and as month-first until a date settles which, since a stream cannot be read twice.
import { InputError } from '../../errors.js';
import { UNCLEAR_ORDER } from '../table/dates.js';
import { rowError, type Row } from '../file/row.js';
import { stampText, type BarColumns } from './layout.js';
import { Sampler, type SampledBars } from './sampler.js';
import type { Sampling } from './sampling.js';
import { stampParser, type Stamp } from './stamps.js';

interface StampingTrial {
  readonly layout: BarColumns;
  readonly sampler: Sampler;
  readonly parse: (text: string) => Stamp | undefined;
  /** Held back, as it may only come from reading the dates the wrong way. */
  fault?: InputError;
}

export class StampingComparison {
  private candidates: StampingTrial[];
  /** The first row that the two ways put on different days. */
  private unclear: Row | undefined;

  constructor(layouts: readonly BarColumns[], sampling: Sampling) {
    this.candidates = layouts.map((layout) => ({
      layout,
      sampler: new Sampler(layout, sampling),
      parse: stampParser(layout.respell),
    }));
  }

  add(row: Row): void {
    if (this.candidates.length > 1) this.narrow(row);
    if (this.candidates.length === 1) return this.candidates[0].sampler.add(row);
    for (const candidate of this.candidates) {
      try {
        if (!candidate.fault) candidate.sampler.add(row);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        candidate.fault = error;
      }
    }
    if (this.candidates.every(({ fault }) => fault)) throw this.candidates[0].fault;
  }

  finish(): { layout: BarColumns; sample: SampledBars } {
    const [{ layout, sampler }, rival] = this.candidates;
    if (rival && this.unclear) throw rowError(layout.header, this.unclear, layout.stamp, UNCLEAR_ORDER);
    return { layout, sample: sampler.finish() };
  }

  private narrow(row: Row): void {
    const times = this.candidates.map(({ layout, parse }) => parse(stampText(row, layout))?.time);
    if (times[0] === times[1]) return;
    this.unclear ??= row;
    if (!times.includes(undefined)) return;
    this.candidates = this.candidates.filter((_, index) => times[index] !== undefined);
    if (this.candidates[0].fault) throw this.candidates[0].fault;
  }
}
