// All that the driver does for an optimizer: three kinds of work on a batch of points for one kernel. The caller knows
// nothing of lanes, and no result depends on what else is in the batch.
import { Pass } from '../../../kernels/simd/frame';
import { startMeter, stopMeter } from './driver-host';
import { Kernel } from './kernel';
import { fill, group } from './lanes';
import { Reservation, List } from './memory';
import { goBackward, goForward, readProducts, run } from './passes';
import { Point } from './point';
import { packed, padded, rowOf, Vector } from './vectors';

const triangles = new Reservation();

// For the meter: the days that all lanes have run, and those of them that were in a point's window.
let laneDays: f64 = 0;
let usedLaneDays: f64 = 0;

function begin(kernel: Kernel): void {
  laneDays = usedLaneDays = 0;
  if (kernel.isMetered) startMeter();
}

function end(kernel: Kernel, evaluations: i32, isSearch: bool): void {
  if (kernel.isMetered) stopMeter(evaluations, laneDays, usedLaneDays, isSearch);
}

function runLanes<Real>(kernel: Kernel, batch: List<Point>, withForecast: bool): void {
  const lanes = kernel.width * kernel.lanesOf<Real>();
  for (let first = 0; first < batch.length; first += lanes) {
    fill<Real>(kernel, batch, first, min(lanes, batch.length - first), 1);
    goForward<Real>(kernel, withForecast);
    if (!withForecast) goBackward<Real>(kernel);
    laneDays += f64(group.lanes) * group.longest;
    for (let lane = 0; lane < group.points.length; lane++) usedLaneDays += group.points.at(lane).window.length;
  }
}

/** Fills in each point's log-likelihood and gradient. */
export function evaluate(kernel: Kernel, batch: List<Point>, inSingles: bool): void {
  begin(kernel);
  if (inSingles) runLanes<f32>(kernel, batch, false);
  else runLanes<f64>(kernel, batch, false);
  end(kernel, batch.length, inSingles || !kernel.hasSingles);
}

/** Fills in each point's log-likelihood and one-step forecast, in double precision. */
export function forecast(kernel: Kernel, batch: List<Point>): void {
  begin(kernel);
  runLanes<f64>(kernel, batch, true);
  end(kernel, 0, false);
}

/** The pass cannot stop and go on, so only points with the same number of days share a vector. */
function sumProductsInto<Real>(target: Vector, kernel: Kernel, batch: List<Point>): void {
  const size = packed(kernel.parameterCount, 0);
  for (let first = 0; first < batch.length;) {
    const days = batch.at(first).window.length;
    const most = min(kernel.lanesOf<Real>(), batch.length - first);
    let count = 1;
    while (count < most && batch.at(first + count).window.length === days) count++;
    fill<Real>(kernel, batch, first, count, 0);
    run<Real>(kernel, Pass.products, 0, days);
    laneDays += f64(group.lanes) * days;
    usedLaneDays += f64(count) * days;
    for (let lane = 0; lane < count; lane++, first++) readProducts<Real>(kernel, lane, rowOf(target, first, size));
  }
}

/**
 * Gives a matrix with a row for each point: the lower triangle of the outer product of its scores, with room for all the
 * kernel's parameters. The next call overwrites the matrix.
 */
export function sumProducts(kernel: Kernel, batch: List<Point>, inSingles: bool): Vector {
  const target = changetype<Vector>(triangles.reserve((batch.length * padded(packed(kernel.parameterCount, 0))) << 3));
  begin(kernel);
  if (inSingles) sumProductsInto<f32>(target, kernel, batch);
  else sumProductsInto<f64>(target, kernel, batch);
  end(kernel, 0, inSingles || !kernel.hasSingles);
  return target;
}
