// The data, and stretches of it.
import { List, mailbox, Allocation } from './memory';
import { Vector } from './vectors';

class Rows {
  readonly space: Allocation = new Allocation();
  columns: i32 = 1;
}

export const data = new Rows();

/** Makes room for the data, and gives its address. */
export function placeData(bytes: i32, columns: i32): usize {
  data.columns = columns;
  return data.space.reserve(bytes);
}

export class Window {
  start: i32 = 0;
  length: i32 = 0;
  kurtosis: f64 = 0;
  readonly statisticSpace: Allocation = new Allocation();
  readonly singleSpace: Allocation = new Allocation();
  hasSingles: bool = false;
  /** Whether the host is to check every maximum on it. */
  isSuspect: bool = false;
  /** The host checks a best maximum whose variance forecast is not between these. */
  leastForecast: f64 = 0;
  mostForecast: f64 = 0;

  get statistics(): Vector {
    return changetype<Vector>(this.statisticSpace.address);
  }

  get doubles(): usize {
    return data.space.address + ((this.start * data.columns) << 3);
  }

  /** Whether one day has most of its variance. The others are then too small for single precision to judge. */
  get isLopsided(): bool {
    return this.kurtosis > 0.5 * this.length;
  }

  multiplierOf(column: i32): f64 {
    return this.statistics[2 * column + 1];
  }

  /** Its rows in single precision. They are scaled before they are rounded, so that the data's units change no bit. */
  singles(): usize {
    if (!this.hasSingles) this.roundRows();
    return this.singleSpace.address;
  }

  private roundRows(): void {
    const columns = data.columns;
    const count = this.length * columns;
    const source = changetype<Vector>(this.doubles);
    const target = changetype<StaticArray<f32>>(this.singleSpace.reserve(count << 2));
    for (let column = 0; column < columns; column++) {
      const multiplier = this.multiplierOf(column);
      for (let at = column; at < count; at += columns) target[at] = f32(source[at] * multiplier);
    }
    this.hasSingles = true;
  }
}

const spareWindows = new List<Window>();

/** The mailbox has its statistics. */
export function openWindow(start: i32, length: i32, kurtosis: f64, statisticCount: i32): Window {
  const window = spareWindows.length > 0 ? spareWindows.pop() : new Window();
  window.start = start;
  window.length = length;
  window.kurtosis = kurtosis;
  window.hasSingles = false;
  screenWindow(window, false, -Infinity, Infinity);
  window.statisticSpace.reserve(statisticCount << 3);
  mailbox.readInto(window.statistics, statisticCount);
  return window;
}

export function screenWindow(window: Window, isSuspect: bool, leastForecast: f64, mostForecast: f64): void {
  window.isSuspect = isSuspect;
  window.leastForecast = leastForecast;
  window.mostForecast = mostForecast;
}

export function closeWindow(window: Window): void {
  spareWindows.push(window);
}
