// Runs a kernel's passes on as many points as it has lanes.
import { AFRESH, Pass, RESUME, singlePassOf, Slot, VECTOR_BYTES } from '../../../kernels/simd/frame';
import { Kernel } from './kernel';
import { Reservation, List } from './memory';
import { Point } from './point';
import { clear, packed, Vector } from './vectors';
import { data, isMultiplier, Window } from './window';

/** Sums in single precision start afresh after so many days, which keeps their rounding errors near 0.0001. */
const SINGLE_STRETCH = 256;

/** The points in the lanes. Spare lanes repeat the last of them. */
class Group {
  readonly points: List<Point> = new List<Point>();
  longest: Window = new Window();
  vectors: i32 = 1;
  /** Each vector's frame and tape, so many bytes apart. */
  readonly space: Reservation = new Reservation();
  span: i32 = 0;
}

const group = new Group();

// In what follows, `Real` is f32 or f64.

function isSingle<Real>(): bool {
  return sizeof<Real>() === 4;
}

export function lanesOf<Real>(): i32 {
  return VECTOR_BYTES / i32(sizeof<Real>());
}

export function baseOf(vector: i32): usize {
  return group.space.address + vector * group.span;
}

/** The address of a lane's first slot. */
function frameOf<Real>(lane: i32): usize {
  return baseOf(u32(lane) / lanesOf<Real>()) + (lane & (lanesOf<Real>() - 1)) * sizeof<Real>();
}

function read<Real>(frame: usize, slot: i32): f64 {
  const address = frame + slot * VECTOR_BYTES;
  return isSingle<Real>() ? f64(load<f32>(address)) : load<f64>(address);
}

function write<Real>(frame: usize, slot: i32, value: f64): void {
  const address = frame + slot * VECTOR_BYTES;
  if (isSingle<Real>()) store<f32>(address, f32(value));
  else store<f64>(address, value);
}

/** Runs a pass on every vector of the group. */
function run<Real>(kernel: Kernel, pass: Pass, firstDay: i32, stopDay: i32): void {
  const asPair = pass === Pass.forward && group.vectors === 2;
  const doublePass = asPair ? Pass.forwardPair : pass;
  const index = kernel.firstPass + (isSingle<Real>() ? singlePassOf(doublePass) : doublePass);
  const stride = data.columns * i32(sizeof<Real>());
  call_indirect<void>(index, firstDay, stopDay, stride, baseOf(0), baseOf(1));
  if (group.vectors === 2 && !asPair) call_indirect<void>(index, firstDay, stopDay, stride, baseOf(1), baseOf(1));
}

function pointAtRows<Real>(lane: i32, window: Window): void {
  const addresses = baseOf(u32(lane) / lanesOf<Real>()) + Slot.data * VECTOR_BYTES;
  const place = lane & (lanesOf<Real>() - 1);
  store<usize>(addresses + (place << 2), isSingle<Real>() ? window.singles() : window.doubles);
}

/** Puts `count` points of a batch into the lanes, with room on the tape for `extraDays` past the longest window. */
export function fill<Real>(kernel: Kernel, batch: List<Point>, first: i32, count: i32, extraDays: i32): void {
  const points = group.points;
  let longest = batch.at(first).window;
  points.length = 0;
  for (let lane = 0; lane < count; lane++) {
    const point = batch.at(first + lane);
    points.push(point);
    if (point.window.length > longest.length) longest = point.window;
  }
  group.longest = longest;
  group.vectors = count > lanesOf<Real>() ? 2 : 1;
  group.span = kernel.forecastAddress + (longest.length + extraDays) * kernel.rowEntries * VECTOR_BYTES;
  group.space.reserve(group.vectors * group.span);
  const lanes = group.vectors * lanesOf<Real>();
  for (let lane = 0; lane < lanes; lane++) {
    const point = points.at(min(lane, count - 1));
    const frame = frameOf<Real>(lane);
    const parameters = point.parameters;
    const statistics = point.window.statistics;
    pointAtRows<Real>(lane, point.window);
    for (let index = 0, stop = kernel.parameterCount; index < stop; index++)
      write<Real>(frame, Slot.parameters + index, parameters[index]);
    for (let index = 0, stop = kernel.statisticCount; index < stop; index++) {
      // Rows in single precision have been multiplied already.
      const isApplied = isSingle<Real>() && isMultiplier(index);
      write<Real>(frame, kernel.statisticsSlot + index, isApplied ? 1 : statistics[index]);
    }
  }
}

function addGradient<Real>(kernel: Kernel, frame: usize, gradient: Vector): void {
  const first = frame + kernel.gradientSlot * VECTOR_BYTES;
  for (let index = 0, stop = kernel.parameterCount; index < stop; index++) gradient[index] += read<Real>(first, index);
}

function readForecast(kernel: Kernel, lane: i32, day: i32, oneStepForecast: Vector): void {
  const row = frameOf<f64>(lane) + kernel.forecastAddress;
  for (let index = 0; index < kernel.forecastCount; index++)
    oneStepForecast[index] = read<f64>(row, day * kernel.rowEntries + index);
}

/** Windows of unequal length run in stretches, each ending where some lane's window does. */
export function goForward<Real>(kernel: Kernel, withForecast: bool): void {
  const points = group.points;
  const longest = group.longest.length;
  const lanes = group.vectors * lanesOf<Real>();
  const stretch = isSingle<Real>() ? SINGLE_STRETCH : longest;
  for (let lane = 0; lane < points.length; lane++) {
    points.at(lane).loglik = 0;
    clear(points.at(lane).gradient, kernel.parameterCount);
  }
  for (let day = 0, since = 0; day < longest;) {
    let stop = min(longest, since + stretch);
    for (let lane = 0; lane < lanes; lane++) {
      const length = points.at(min(lane, points.length - 1)).window.length;
      if (length > day && length < stop) stop = length;
      // A lane that has ended must not read on past its rows.
      if (length === day) pointAtRows<Real>(lane, group.longest);
    }
    for (let lane = 0; lane < lanes; lane++) {
      const frame = frameOf<Real>(lane);
      write<Real>(frame, Slot.resume, day === since ? AFRESH : RESUME);
      write<Real>(frame, Slot.days, stop - since);
    }
    run<Real>(kernel, Pass.forward, day, stop);
    if (withForecast) run<f64>(kernel, Pass.project, stop, stop + 1);
    if (stop === since + stretch) since = stop;
    for (let lane = 0; lane < points.length; lane++) {
      const point = points.at(lane);
      const length = point.window.length;
      if (length < stop || (length > stop && since < stop)) continue;
      const frame = frameOf<Real>(lane);
      point.loglik += read<Real>(frame, Slot.loglik);
      if (withForecast) readForecast(kernel, lane, stop, point.oneStepForecast);
      else addGradient<Real>(kernel, frame, point.gradient);
    }
    day = stop;
  }
}

export function goBackward<Real>(kernel: Kernel): void {
  const points = group.points;
  for (let day = group.longest.length; day > 0;) {
    let stop = 0;
    for (let lane = 0; lane < points.length; lane++) {
      const length = points.at(lane).window.length;
      if (length < day && length > stop) stop = length;
      write<Real>(frameOf<Real>(lane), Slot.resume, length > day ? RESUME : AFRESH);
    }
    run<Real>(kernel, Pass.backward, day - 1, stop - 1);
    day = stop;
  }
  for (let lane = 0; lane < points.length; lane++)
    addGradient<Real>(kernel, frameOf<Real>(lane), points.at(lane).gradient);
}

export function runProducts<Real>(kernel: Kernel, days: i32): void {
  run<Real>(kernel, Pass.products, 0, days);
}

export function readProducts<Real>(kernel: Kernel, lane: i32, weight: f64, triangle: Vector): void {
  const first = frameOf<Real>(lane) + kernel.productsSlot * VECTOR_BYTES;
  for (let at = 0, stop = packed(kernel.parameterCount, 0); at < stop; at++)
    triangle[at] = weight * read<Real>(first, at);
}
