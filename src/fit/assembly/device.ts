// A model's local searches as rounds for a device, which the host evaluates.
import { RecordField } from '../../../kernels/script/records';
import { advance } from './advance';
import { readEvaluation } from './evaluation';
import { reopenDistinct } from './handover';
import { DEVICE } from './precision';
import { nextBatch } from './rounds';
import { SearchState } from './search-state';
import { Outcome } from './shared';

/**
 * The host's time limits what a device can gain, so in a long window it takes fresh curvature from so many days only.
 */
const CURVATURE_DAYS = 500;

/** Writes the next point of each local search into the records, as a `Batch` has them. Says how many there are. */
export function gather(state: SearchState): i32 {
  const candidate = state.candidate;
  const batch = nextBatch(candidate, state.active, false, CURVATURE_DAYS);
  const bytes = (batch.length * (RecordField.statistics + candidate.statisticCount + candidate.size)) << 2;
  const records = changetype<StaticArray<f32>>(state.records.reserve(bytes));
  for (let index = 0, at = 0; index < batch.length; index++) {
    const point = batch.at(index);
    records[at + RecordField.start] = f32(point.window.start);
    records[at + RecordField.length] = f32(point.window.length);
    at += RecordField.statistics;
    for (let place = 0; place < candidate.statisticCount; place++) records[at++] = f32(point.window.statistics[place]);
    for (let place = 0; place < candidate.size; place++) records[at++] = f32(point.parameters[place]);
  }
  return batch.length;
}

export function recordsOf(state: SearchState): usize {
  return state.records.address;
}

/** Advances the gathered local searches by the results in the message. None goes on past so many evaluations. */
export function scatter(state: SearchState, evaluations: i32): void {
  DEVICE.evaluations = evaluations;
  // All are read first, as a check of a maximum calls the host, which is free to write another message.
  for (let index = 0, first = 0; index < state.active.length; index++) {
    const searches = state.active.at(index).searches;
    for (let at = 0; at < searches.length; at++)
      if (searches.at(at).outcome === Outcome.running)
        first = readEvaluation(searches.at(at), first, state.candidate.size);
  }
  for (let index = 0; index < state.active.length; index++) advance(state.active.at(index), DEVICE, false);
}

/** Leaves the distinct results of the device for the CPU to finish. */
export function handOver(state: SearchState): void {
  for (let at = 0; at < state.active.length; at++) reopenDistinct(state.active.at(at));
}
