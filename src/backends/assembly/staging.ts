// A batch that the host builds, point by point.
import { EvaluationField } from '../../../kernels/script/records';
import { Pass } from '../../../kernels/simd/frame';
import { evaluate } from './batch';
import { Kernel } from './kernel';
import { fill } from './lanes';
import { List } from './memory';
import { openMessage, readMessage } from './message';
import { run } from './passes';
import { Places, Point } from './point';
import { Vector } from './vectors';
import { Window } from './window';

const staged = new List<Point>();
const spare = new List<Point>();

export function clearStaged(): void {
  while (staged.length > 0) spare.push(staged.pop());
}

/** Adds a point, whose parameters are the message. */
export function stagePoint(places: Places, window: Window): void {
  const size = places.length;
  let point = spare.length > 0 ? spare.pop() : null;
  if (!point || point.parameters.length < size) point = new Point(window, places, 0);
  point.places = places;
  point.window = window;
  readMessage(point.parameters, 0, size);
  staged.push(point);
}

/** Gives each point's `EvaluationField`s, one point after another. All must be of one model. */
export function evaluateStaged(kernel: Kernel, inSingles: bool): Vector {
  evaluate(kernel, staged, inSingles);
  const size = staged.length > 0 ? staged.at(0).places.length : 0;
  const results = openMessage(staged.length * (EvaluationField.gradient + size));
  for (let index = 0, first = 0; index < staged.length; index++, first += EvaluationField.gradient + size) {
    const point = staged.at(index);
    results[first + EvaluationField.loglik] = point.loglik;
    for (let place = 0; place < size; place++)
      results[first + EvaluationField.gradient + place] = point.gradient[place];
  }
  return results;
}

/** For a host that runs the passes itself, in double precision. There must be a lane for each point. */
export function fillLanes(kernel: Kernel, extraDays: i32): void {
  fill<f64>(kernel, staged, 0, staged.length, extraDays);
}

export function runPass(kernel: Kernel, pass: Pass, firstDay: i32, stopDay: i32): void {
  run<f64>(kernel, pass, firstDay, stopDay);
}
