// A model's queue for a device, as rounds that the host has evaluated.
import { RecordField } from '../../../kernels/script/records';
import { List, Reservation } from '../../backends/assembly/memory';
import { readEvaluation } from './evaluation';
import { LocalSearch } from './local-search';
import { Problem } from './problem';
import { queueOf, Work } from './queues';
import { receive } from './rounds';

class Round {
  readonly searches: List<LocalSearch> = new List<LocalSearch>();
  readonly problems: List<Problem> = new List<Problem>();
  readonly records: Reservation = new Reservation();
}

/** By model, what is on the device. */
const rounds = new List<Round>();

/** Empties the queue into the records, as a `Batch` has them. Says how many there are. */
export function gather(model: i32): i32 {
  while (rounds.length <= model) rounds.push(new Round());
  const round = rounds.at(model);
  const queue = queueOf(model, Work.deviceEvaluation);
  const count = queue.searches.length;
  if (count === 0) return 0;
  const candidate = queue.searches.at(0).candidate;
  const bytes = (count * (RecordField.statistics + candidate.statisticCount + candidate.size)) << 2;
  const records = changetype<StaticArray<f32>>(round.records.reserve(bytes));
  for (let index = 0, at = 0; index < count; index++) {
    const point = queue.searches.at(index);
    round.searches.push(point);
    round.problems.push(queue.problems.at(index));
    records[at + RecordField.start] = f32(point.window.start);
    records[at + RecordField.length] = f32(point.window.length);
    at += RecordField.statistics;
    for (let place = 0; place < candidate.statisticCount; place++) records[at++] = f32(point.window.statistics[place]);
    for (let place = 0; place < candidate.size; place++) records[at++] = f32(point.parameters[place]);
  }
  queue.searches.length = queue.problems.length = 0;
  return count;
}

export function recordsOf(model: i32): usize {
  return rounds.at(model).records.address;
}

/** Advances the gathered local searches by the results in the message. */
export function scatter(model: i32): void {
  const round = rounds.at(model);
  // All are read first, as a check of a maximum calls the host, which is free to write another message.
  for (let at = 0, first = 0; at < round.searches.length; at++)
    first = readEvaluation(round.searches.at(at), first, round.searches.at(at).candidate.size);
  for (let at = 0; at < round.problems.length; at++) receive(round.problems.at(at));
  round.searches.length = round.problems.length = 0;
}
