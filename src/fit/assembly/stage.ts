// Evaluations for the host, outside any local search.
import { evaluate, Kernel, occupy, Point } from './lanes';
import { List, mailbox } from './memory';
import { Vector } from './vectors';
import { Window } from './window';

/** The mailbox has its description. */
export function addKernel(): Kernel {
  return new Kernel();
}

/** Points that the host has brought. */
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
