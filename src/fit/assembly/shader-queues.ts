// Where local searches wait for a device. Each shader has a queue, which all its models and all open windows share.
import { RecordField } from '../../../kernels/script/records';
import { List } from '../../backends/assembly/memory';
import { LocalSearch } from './local-search';
import { Problem } from './problem';

export class Points {
  readonly searches: List<LocalSearch> = new List<LocalSearch>();
  readonly problems: List<Problem> = new List<Problem>();
  /** Each problem's, when the point was added. */
  readonly recalls: List<i32> = new List<i32>();
  /** They are written as the points are added, which is while those are in the processor's cache. */
  readonly records: List<f32> = new List<f32>();

  /** @param size the parameters of the shader. A smaller model has zero for those that it lacks. */
  add(problem: Problem, search: LocalSearch, size: i32): void {
    const window = search.window;
    const statisticCount = search.candidate.statisticCount;
    const places = search.candidate.shaderPlaces;
    const record = changetype<StaticArray<f32>>(this.records.extend(RecordField.statistics + statisticCount + size));
    const first = RecordField.statistics + statisticCount;
    record[RecordField.dataset] = f32(window.dataset);
    record[RecordField.start] = f32(window.start);
    record[RecordField.length] = f32(window.length);
    for (let at = 0; at < statisticCount; at++) record[RecordField.statistics + at] = f32(window.statistics[at]);
    for (let at = 0; at < size; at++) record[first + at] = 0;
    for (let at = 0; at < places.length; at++) record[first + places[at]] = f32(search.parameters[at]);
    this.searches.push(search);
    this.problems.push(problem);
    this.recalls.push(problem.recalls);
  }

  /** If it is, its local search may be anyone's by now. */
  isVoid(at: i32): bool {
    return this.recalls.at(at) !== this.problems.at(at).recalls;
  }

  clear(): void {
    this.searches.length = this.problems.length = this.recalls.length = this.records.length = 0;
  }
}

/** What one shader has in a round. A point that needs curvature gets it in the same round as its evaluation. */
export class DeviceBatch {
  readonly evaluations: Points = new Points();
  readonly curvatures: Points = new Points();

  /** @param size the parameters of the shader's own model, which is the largest that it serves */
  constructor(public size: i32) {}
}

/** By shader, the batch that is filling. */
export const filling = new List<DeviceBatch>();

export function enqueueForDevice(problem: Problem, search: LocalSearch): void {
  const batch = filling.at(problem.candidate.shader);
  batch.evaluations.add(problem, search, batch.size);
  if (search.needsCurvature) batch.curvatures.add(problem, search, batch.size);
}
