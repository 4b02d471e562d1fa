// A model's climbs as rounds for a device, which the host evaluates.
import { Outcome } from './codes';
import { nextBatch, receive } from './optimizer';
import { Precision, Terrain } from './search-state';

const ON_DEVICE = new Precision(5e-4, 4e-7, 0);

/** The host's time limits what a device can gain, so in a long window it takes fresh curvature from so many days only. */
const CURVATURE_DAYS = 500;

/** Writes the next point of each climb into the terrain's records, as a `Batch` has them. Says how many there are. */
export function gather(terrain: Terrain): i32 {
  const batch = nextBatch(terrain, terrain.open, false, CURVATURE_DAYS);
  const bytes = (batch.length * (2 + terrain.statisticCount + terrain.size)) << 2;
  const records = changetype<StaticArray<f32>>(terrain.records.reserve(bytes));
  for (let index = 0, at = 0; index < batch.length; index++) {
    const point = batch.at(index);
    records[at++] = f32(point.window.start);
    records[at++] = f32(point.window.length);
    for (let place = 0; place < terrain.statisticCount; place++) records[at++] = f32(point.window.statistics[place]);
    for (let place = 0; place < terrain.size; place++) records[at++] = f32(point.parameters[place]);
  }
  return batch.length;
}

export function recordsOf(terrain: Terrain): usize {
  return terrain.records.address;
}

/** Advances the gathered climbs by the results in the mailbox. None goes on past so many evaluations. */
export function scatter(terrain: Terrain, evaluations: i32): void {
  ON_DEVICE.evaluations = evaluations;
  for (let index = 0; index < terrain.open.length; index++) {
    const problem = terrain.open.at(index);
    for (let at = 0; at < problem.climbs.length; at++)
      if (problem.climbs.at(at).outcome === Outcome.climbing) receive(problem.climbs.at(at), terrain.size);
    problem.advance(ON_DEVICE, false);
  }
}

/** Leaves the distinct results of the device for the CPU to finish. */
export function handOver(terrain: Terrain): void {
  for (let at = 0; at < terrain.open.length; at++) terrain.open.at(at).reopenDistinct();
}
