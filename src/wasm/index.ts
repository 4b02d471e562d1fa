// The optimizer and the driver of the SIMD kernels, in AssemblyScript. scripts/wasm.js compiles them to one WebAssembly
// module, whose machine code all threads share. These are its exports, which src/backends/machine.ts describes.
import { Climb, Source } from './climb';
import { Outcome, Suggestion } from './codes';
import { evaluate, Kernel, occupy, Point } from './lanes';
import { List, mailbox } from './memory';
import { Problem } from './problem';
import { Vector } from './vectors';
import { Window } from './window';

export { gather, handOver, recordsOf, scatter } from './device';
export { draw } from './exploration';
export { baseOf } from './lanes';
export { setPrecision, solve } from './optimizer';
export {
  addTerrain,
  beginWave,
  closeColumn,
  confirmAll,
  exchangeAll,
  exploreAll,
  inheritAll,
  openColumn,
  problemOf,
} from './wave';
export { closeWindow, openWindow, placeData } from './window';

export function openMailbox(count: i32): Vector {
  return mailbox.open(count);
}

export function addKernel(): Kernel {
  return new Kernel();
}

/** Points that the host has brought. All have room for the largest kernel so far. */
const staged = new List<Point>();
const stagedSpare = new List<Point>();

export function clearStage(): void {
  while (staged.length > 0) stagedSpare.push(staged.pop());
}

/** Adds a point, whose parameters are in the mailbox. */
export function stage(kernel: Kernel, window: Window): Point {
  const size = kernel.parameterCount;
  let point = stagedSpare.length > 0 ? stagedSpare.pop() : null;
  if (!point || point.parameters.length < size) point = new Point(window, size, 0);
  point.window = window;
  mailbox.readInto(point.parameters, size);
  staged.push(point);
  return point;
}

/** Gives the address of each point's log-likelihood and gradient, one point after another. */
export function evaluateStaged(kernel: Kernel, inSingles: bool): Vector {
  if (inSingles) evaluate<f32>(kernel, staged, false);
  else evaluate<f64>(kernel, staged, false);
  const results = mailbox.open(staged.length * (1 + kernel.parameterCount));
  for (let index = 0, at = 0; index < staged.length; index++) {
    const point = staged.at(index);
    results[at++] = point.loglik;
    for (let place = 0; place < kernel.parameterCount; place++) results[at++] = point.gradient[place];
  }
  return results;
}

export function occupyStaged(kernel: Kernel, extraDays: i32): void {
  occupy(kernel, staged, extraDays);
}

/** Begins a climb from the point in the mailbox. */
export function begin(problem: Problem, kind: Suggestion): void {
  mailbox.readInto(problem.terrain.start, problem.terrain.size);
  if (kind === Suggestion.nudge) problem.begin(Source.nudged, problem.best);
  else problem.begin(Source.fresh, null);
}

/** Begins a climb from another problem's best maximum, with its curvature. */
export function beginAfter(problem: Problem, guide: Problem): void {
  const best = guide.maxima.at(0);
  for (let index = 0; index < problem.terrain.size; index++) problem.terrain.start[index] = best.position[index];
  problem.begin(Source.inherited, best);
}

/**
 * Gives the address of a problem's outcome and whether its best point is on a constraint. Then, if it has one, come
 * that point's height, outlook and position.
 */
export function report(problem: Problem): Vector {
  const terrain = problem.terrain;
  const message = mailbox.open(3 + terrain.outlookCount + terrain.size);
  const outcome = problem.verdict;
  const isSolved = outcome === Outcome.converged || outcome === Outcome.boundary;
  const climb: Climb | null = isSolved ? problem.best : problem.unfinished;
  message[0] = outcome;
  message[2] = -Infinity;
  if (!climb) return message;
  message[1] = f64(outcome === Outcome.boundary || (!isSolved && terrain.region.touches(climb.position)));
  message[2] = climb.height;
  for (let index = 0; index < terrain.outlookCount; index++) message[3 + index] = climb.outlook[index];
  for (let index = 0; index < terrain.size; index++) message[3 + terrain.outlookCount + index] = climb.position[index];
  return message;
}
