// A model's local searches as rounds for a device, which the host evaluates.
import { Outcome } from './codes';
import { nextBatch, receive } from './optimizer';
import { Precision, SearchState } from './search-state';

const ON_DEVICE = new Precision(5e-4, 4e-7, 0);

/** The host's time limits what a device can gain, so in a long window it takes fresh curvature from so many days only. */
const CURVATURE_DAYS = 500;

/**
 * Writes the next point of each local search into the search state's records, as a `Batch` has them. Says how many
 * there are.
 */
export function gather(state: SearchState): i32 {
  const batch = nextBatch(state, state.open, false, CURVATURE_DAYS);
  const bytes = (batch.length * (2 + state.statisticCount + state.size)) << 2;
  const records = changetype<StaticArray<f32>>(state.records.reserve(bytes));
  for (let index = 0, at = 0; index < batch.length; index++) {
    const point = batch.at(index);
    records[at++] = f32(point.window.start);
    records[at++] = f32(point.window.length);
    for (let place = 0; place < state.statisticCount; place++) records[at++] = f32(point.window.statistics[place]);
    for (let place = 0; place < state.size; place++) records[at++] = f32(point.parameters[place]);
  }
  return batch.length;
}

export function recordsOf(state: SearchState): usize {
  return state.records.address;
}

/** Advances the gathered local searches by the results in the mailbox. None goes on past so many evaluations. */
export function scatter(state: SearchState, evaluations: i32): void {
  ON_DEVICE.evaluations = evaluations;
  for (let index = 0; index < state.open.length; index++) {
    const problem = state.open.at(index);
    for (let at = 0; at < problem.searches.length; at++)
      if (problem.searches.at(at).outcome === Outcome.running) receive(problem.searches.at(at), state.size);
    problem.advance(ON_DEVICE, false);
  }
}

/** Leaves the distinct results of the device for the CPU to finish. */
export function handOver(state: SearchState): void {
  for (let at = 0; at < state.open.length; at++) state.open.at(at).reopenDistinct();
}
