// Runs a kernel's passes on the points that are in its lanes.
import { AFRESH, Pass, PassArgument, RESUME, singlePassOf, Slot } from '../../../kernels/simd/frame';
import { Kernel, programArguments } from './kernel';
import { baseOf, dataOf, group, isSingle, read, write } from './lanes';
import { Point } from './point';
import { clear, packed, Vector } from './vectors';

/** Sums in single precision start afresh after so many days, which keeps their rounding errors near 0.0001. */
const SINGLE_STRETCH = 256;

/** Runs a pass on every vector of the group. `Real` is f32 or f64. */
export function run<Real>(kernel: Kernel, pass: Pass, firstDay: i32, stopDay: i32): void {
  const asPair = pass === Pass.forward && group.vectors === 2;
  const doublePass = asPair ? Pass.forwardPair : pass;
  const given = programArguments();
  given[PassArgument.firstDay] = firstDay;
  given[PassArgument.stopDay] = stopDay;
  given[PassArgument.dataStride] = group.dataStride;
  given[PassArgument.secondBase] = i32(baseOf(1));
  given[PassArgument.secondData] = i32(dataOf(1));
  for (let vector = 0, calls = asPair ? 1 : group.vectors; vector < calls; vector++) {
    given[PassArgument.base] = i32(baseOf(vector));
    given[PassArgument.data] = i32(dataOf(vector));
    kernel.run(kernel.firstPass + (isSingle<Real>() ? singlePassOf(doublePass) : doublePass));
  }
}

function addGradient<Real>(kernel: Kernel, frame: usize, point: Point): void {
  const bytes = kernel.vectorBytes;
  const first = frame + kernel.gradientSlot * bytes;
  const places = point.places;
  const gradient = point.gradient;
  for (let index = 0, stop = places.length; index < stop; index++)
    gradient[index] += read<Real>(first + places[index] * bytes);
}

function readForecast(kernel: Kernel, frame: usize, day: i32, oneStepForecast: Vector): void {
  const row = frame + kernel.forecastAddress + day * kernel.rowEntries * kernel.vectorBytes;
  for (let index = 0; index < kernel.forecastCount; index++)
    oneStepForecast[index] = read<f64>(row + index * kernel.vectorBytes);
}

/** Windows of unequal length run in stretches, each ending where some lane's window does. */
export function goForward<Real>(kernel: Kernel, withForecast: bool): void {
  const points = group.points;
  const longest = group.longest;
  const bytes = kernel.vectorBytes;
  const stretch = isSingle<Real>() ? SINGLE_STRETCH : longest;
  for (let lane = 0; lane < points.length; lane++) {
    points.at(lane).loglik = 0;
    clear(points.at(lane).gradient, points.at(lane).places.length);
  }
  for (let day = 0, since = 0; day < longest;) {
    let stop = min(longest, since + stretch);
    for (let lane = 0; lane < points.length; lane++) {
      const length = points.at(lane).window.length;
      if (length > day && length < stop) stop = length;
    }
    for (let lane = 0; lane < group.lanes; lane++) {
      write<Real>(group.frames[lane] + Slot.resume * bytes, day === since ? AFRESH : RESUME);
      write<Real>(group.frames[lane] + Slot.days * bytes, stop - since);
    }
    run<Real>(kernel, Pass.forward, day, stop);
    if (withForecast) run<f64>(kernel, Pass.project, stop, stop + 1);
    if (stop === since + stretch) since = stop;
    for (let lane = 0; lane < points.length; lane++) {
      const point = points.at(lane);
      const length = point.window.length;
      if (length < stop || (length > stop && since < stop)) continue;
      const frame = group.frames[lane];
      point.loglik += read<Real>(frame + Slot.loglik * bytes);
      if (withForecast) readForecast(kernel, frame, stop, point.oneStepForecast);
      else addGradient<Real>(kernel, frame, point);
    }
    day = stop;
  }
}

export function goBackward<Real>(kernel: Kernel): void {
  const points = group.points;
  for (let day = group.longest; day > 0;) {
    let stop = 0;
    for (let lane = 0; lane < group.lanes; lane++) {
      const length = group.pointIn(lane).window.length;
      if (length < day && length > stop) stop = length;
      write<Real>(group.frames[lane] + Slot.resume * kernel.vectorBytes, length > day ? RESUME : AFRESH);
    }
    run<Real>(kernel, Pass.backward, day - 1, stop - 1);
    day = stop;
  }
  for (let lane = 0; lane < points.length; lane++) addGradient<Real>(kernel, group.frames[lane], points.at(lane));
}

export function readProducts<Real>(kernel: Kernel, lane: i32, triangle: Vector): void {
  const bytes = kernel.vectorBytes;
  const first = group.frames[lane] + kernel.productsSlot * bytes;
  const places = group.points.at(lane).places;
  for (let row = 0, at = 0; row < places.length; row++) {
    for (let column = 0; column <= row; column++)
      triangle[at++] = read<Real>(first + packed(places[row], places[column]) * bytes);
  }
}
