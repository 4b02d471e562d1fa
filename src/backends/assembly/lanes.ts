// Puts points into the lanes of a kernel's vectors, with their windows' rows.
import { InterleaveArgument, Slot } from '../../../kernels/simd/frame';
import { Kernel, programArguments } from './kernel';
import { Reservation, List } from './memory';
import { Point } from './point';
import { Window } from './window';

/** Two vectors of AVX-512 in single precision. */
const MOST_LANES = 32;

/** The points in the lanes. Spare lanes repeat the last of them. */
class Group {
  readonly points: List<Point> = new List<Point>();
  /** For each lane, the address of its first slot. */
  readonly frames: StaticArray<usize> = new StaticArray<usize>(MOST_LANES);
  vectors: i32 = 1;
  lanes: i32 = 0;
  longest: i32 = 0;
  /** Each vector's frame and tape, so many bytes apart. */
  readonly space: Reservation = new Reservation();
  span: i32 = 0;
  /** Each vector's data, which has a row of so many bytes for each day. */
  readonly dataSpace: Reservation = new Reservation();
  dataSpan: i32 = 0;
  dataStride: i32 = 0;
  /** What is there already: the size of a number, and the serial number of each lane's window. */
  laneBytes: i32 = 0;
  readonly serials: StaticArray<i32> = new StaticArray<i32>(MOST_LANES);

  pointIn(lane: i32): Point {
    return this.points.at(min(lane, this.points.length - 1));
  }
}

export const group = new Group();
const rowAddresses = new StaticArray<usize>(MOST_LANES);

// In what follows, `Real` is f32 or f64.

export function isSingle<Real>(): bool {
  return sizeof<Real>() === 4;
}

export function baseOf(vector: i32): usize {
  return group.space.address + vector * group.span;
}

export function dataOf(vector: i32): usize {
  return group.dataSpace.address + vector * group.dataSpan;
}

export function read<Real>(address: usize): f64 {
  return isSingle<Real>() ? f64(load<f32>(address)) : load<f64>(address);
}

export function write<Real>(address: usize, value: f64): void {
  if (isSingle<Real>()) store<f32>(address, f32(value));
  else store<f64>(address, value);
}

function placeData<Real>(kernel: Kernel, days: i32): void {
  const lanes = kernel.lanesOf<Real>();
  const columns = group.points.at(0).window.columns;
  const rowBytes = (days * columns * i32(sizeof<Real>()) + kernel.vectorBytes - 1) & -kernel.vectorBytes;
  const stride = columns * kernel.vectorBytes;
  if (group.dataSpan !== rowBytes * lanes || group.dataStride !== stride || group.laneBytes !== i32(sizeof<Real>()))
    group.serials.fill(0);
  group.dataSpan = rowBytes * lanes;
  group.dataStride = stride;
  group.laneBytes = i32(sizeof<Real>());
  group.dataSpace.reserve(2 * group.dataSpan);
  for (let vector = 0; vector < group.vectors; vector++) {
    let isThere = true;
    for (let place = 0, lane = vector * lanes; place < lanes; place++, lane++) {
      const window = group.pointIn(lane).window;
      if (group.serials[lane] !== window.serial) isThere = false;
      group.serials[lane] = window.serial;
      rowAddresses[place] = window.rows<Real>(days);
    }
    if (isThere) continue;
    const given = programArguments();
    given[InterleaveArgument.rows] = i32(changetype<usize>(rowAddresses));
    given[InterleaveArgument.rowBytes] = rowBytes;
    given[InterleaveArgument.target] = i32(dataOf(vector));
    kernel.run(kernel.firstInterleaving + i32(isSingle<Real>()));
  }
}

function writeStatistics<Real>(kernel: Kernel, frame: usize, window: Window): void {
  const statistics = window.statistics;
  const bytes = kernel.vectorBytes;
  let address = frame + kernel.statisticsSlot * bytes;
  for (let index = 0, stop = kernel.statisticCount; index < stop; index++, address += bytes) {
    // Rows in single precision have been multiplied already.
    write<Real>(address, isSingle<Real>() && window.isMultiplier(index) ? 1 : statistics[index]);
  }
}

/** Puts `count` points of a batch into the lanes, with room for `extraDays` past the longest window. */
export function fill<Real>(kernel: Kernel, batch: List<Point>, first: i32, count: i32, extraDays: i32): void {
  const lanes = kernel.lanesOf<Real>();
  const bytes = kernel.vectorBytes;
  group.points.length = group.longest = 0;
  for (let lane = 0; lane < count; lane++) {
    const point = batch.at(first + lane);
    group.points.push(point);
    group.longest = max(group.longest, point.window.length);
  }
  group.vectors = count > lanes ? 2 : 1;
  group.lanes = group.vectors * lanes;
  group.span = kernel.forecastAddress + (group.longest + extraDays) * kernel.rowEntries * bytes;
  group.space.reserve(group.vectors * group.span);
  // A model in a larger one's kernel has zero for the parameters that it lacks.
  for (let vector = 0; vector < group.vectors; vector++) {
    const parameters = baseOf(vector) + Slot.parameters * bytes;
    for (let at = 0, stop = kernel.parameterCount * bytes; at < stop; at += 16)
      v128.store(parameters + at, f64x2.splat(0));
  }
  for (let lane = 0; lane < group.lanes; lane++) {
    const point = group.pointIn(lane);
    const frame = baseOf(i32(lane >= lanes)) + (lane & (lanes - 1)) * sizeof<Real>();
    const parameters = point.parameters;
    group.frames[lane] = frame;
    const places = point.places;
    for (let index = 0, stop = places.length; index < stop; index++)
      write<Real>(frame + (Slot.parameters + places[index]) * bytes, parameters[index]);
    writeStatistics<Real>(kernel, frame, point.window);
  }
  placeData<Real>(kernel, group.longest + extraDays);
}
