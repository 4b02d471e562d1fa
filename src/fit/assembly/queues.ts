// Where local searches wait for a lane. Each kernel has a queue for each kind of work, which all its models and all
// open windows share.
import { Kernel } from '../../backends/assembly/kernel';
import { List } from '../../backends/assembly/memory';
import { Candidate } from './candidate';
import { LocalSearch } from './local-search';
import { Problem } from './problem';

export enum Work {
  singleCurvature,
  singleEvaluation,
  doubleCurvature,
  doubleEvaluation,
  forecast,
  /** No work, but the number of kinds, so it comes last. */
  count,
}

/** A second vector adds about half to the time of one, so it pays once it is half full. */
const LEAST_IN_PAIR: f64 = 1.5;

export class Queue {
  /** The latest are taken first, while they are in the processor's cache. So a search keeps its lane until it ends. */
  readonly searches: List<LocalSearch> = new List<LocalSearch>();
  readonly problems: List<Problem> = new List<Problem>();
  /** The lanes in one vector, and in all that run together. */
  readonly lanes: i32;
  readonly mostLanes: i32;
  /** It is served without being full when this reaches one. */
  credit: f64 = 0;
  isAmongFull: bool = false;
  isAmongWaiting: bool = false;

  constructor(
    readonly kernel: Kernel | null,
    readonly work: Work,
  ) {
    const isEvaluation = work === Work.singleEvaluation || work === Work.doubleEvaluation || work === Work.forecast;
    const inDoubles = work === Work.doubleCurvature || work === Work.doubleEvaluation || work === Work.forecast;
    let lanes = 1;
    if (kernel && (isEvaluation || kernel.hasProducts))
      lanes = inDoubles || !kernel.hasSingles ? kernel.lanesOf<f64>() : kernel.lanesOf<f32>();
    this.lanes = lanes;
    this.mostLanes = kernel && isEvaluation ? kernel.width * lanes : lanes;
  }

  /** How many to serve now. */
  get portion(): i32 {
    const count = min(this.searches.length, this.mostLanes);
    return count > this.lanes && count <= LEAST_IN_PAIR * this.lanes ? this.lanes : count;
  }
}

const queues = new List<Queue>();
const full = new List<Queue>();
const waiting = new List<Queue>();
let turn = 0;

export function addQueues(candidate: Candidate): void {
  let sharer = 0;
  while (sharer < candidate.index && queueOf(sharer, Work.forecast).kernel !== candidate.kernel) sharer++;
  for (let work = 0; work < Work.count; work++)
    queues.push(sharer < candidate.index ? queueOf(sharer, work) : new Queue(candidate.kernel, work));
}

function queueOf(model: i32, work: Work): Queue {
  return queues.at(model * Work.count + work);
}

export function enqueue(problem: Problem, search: LocalSearch, work: Work): void {
  const queue = queueOf(problem.candidate.index, work);
  queue.searches.push(search);
  queue.problems.push(problem);
  if (!queue.isAmongWaiting) waiting.push(queue);
  queue.isAmongWaiting = true;
  if (queue.isAmongFull || queue.searches.length < queue.mostLanes) return;
  queue.isAmongFull = true;
  full.push(queue);
}

/** A queue that can fill all its lanes, if there is one. */
export function nextFull(): Queue | null {
  for (; full.length > 0; full.pop().isAmongFull = false) {
    const queue = full.at(full.length - 1);
    if (queue.searches.length >= queue.mostLanes) return queue;
  }
  return null;
}

/**
 * The queue to serve when none is full, or null if all are empty. Serving the fullest would leave windows stuck in the
 * queues that seldom fill, until few were left to fill the rest. So each has turns, and more of them the fuller it is.
 */
export function nextWaiting(): Queue | null {
  while (waiting.length > 0) {
    if (++turn >= waiting.length) turn = 0;
    const queue = waiting.at(turn);
    if (queue.searches.length === 0) {
      queue.isAmongWaiting = false;
      queue.credit = 0;
      waiting.put(turn, waiting.pop());
      continue;
    }
    const share = f64(queue.searches.length) / queue.mostLanes;
    queue.credit += share * share;
    if (queue.credit < 1) continue;
    queue.credit = 0;
    return queue;
  }
  return null;
}
