// A stretch of the data. It has its own copy of its rows, so windows of any series can share a vector.
import { Reservation, List } from './memory';
import { readMessage } from './message';
import { Vector } from './vectors';

/** Rows are read a whole vector at a time, and so up to this far past their end. */
const OVERRUN = 64;

class Rows {
  readonly space: Reservation = new Reservation();
  filled: i32 = 0;

  open(bytes: i32): usize {
    this.filled = bytes;
    return this.space.reserve(bytes + OVERRUN);
  }

  /** A lane runs on beside longer ones. It is given zeros, since stray bits may be subnormal numbers, which are slow. */
  extendedTo(bytes: i32): usize {
    const earlier = this.space.address;
    const filled = this.filled;
    if (bytes <= filled) return earlier;
    const address = this.open(bytes);
    if (address !== earlier) memory.copy(address, earlier, filled);
    memory.fill(address + filled, 0, bytes - filled);
    return address;
  }
}

export class Window {
  /** No two windows that are opened have the same. */
  serial: i32 = 0;
  /** For a device, which has the whole of the data: the number under which it does, or −1, and the first row. */
  dataset: i32 = -1;
  start: i32 = 0;
  length: i32 = 0;
  columns: i32 = 1;
  readonly statisticSpace: Reservation = new Reservation();
  readonly doubles: Rows = new Rows();
  readonly singles: Rows = new Rows();

  get statistics(): Vector {
    return changetype<Vector>(this.statisticSpace.address);
  }

  /** The statistics begin with two for each column, as `Model` has it: its mean, and what it is multiplied by. */
  isMultiplier(statistic: i32): bool {
    return (statistic & 1) === 1 && statistic < 2 * this.columns;
  }

  multiplierOf(column: i32): f64 {
    return this.statistics[2 * column + 1];
  }

  /** The address of at least so many rows, of f32 or of f64. */
  rows<Real>(days: i32): usize {
    const bytes = days * this.columns * i32(sizeof<Real>());
    if (sizeof<Real>() === 8) return this.doubles.extendedTo(bytes);
    if (this.singles.filled === 0) this.roundRows();
    return this.singles.extendedTo(bytes);
  }

  /** They are scaled before they are rounded, so that the data's units change no bit. */
  private roundRows(): void {
    const columns = this.columns;
    const count = this.length * columns;
    const source = changetype<Vector>(this.doubles.space.address);
    const target = changetype<StaticArray<f32>>(this.singles.open(count << 2));
    for (let column = 0; column < columns; column++) {
      const multiplier = this.multiplierOf(column);
      for (let at = column; at < count; at += columns) target[at] = f32(source[at] * multiplier);
    }
  }
}

const spareWindows = new List<Window>();
let opened = 0;

/** The message is its statistics. */
export function openWindow(start: i32, length: i32, columns: i32, statisticCount: i32): Window {
  const window = spareWindows.length > 0 ? spareWindows.pop() : new Window();
  window.serial = ++opened;
  window.start = start;
  window.length = length;
  window.columns = columns;
  window.doubles.filled = window.singles.filled = 0;
  window.statisticSpace.reserve(statisticCount << 3);
  readMessage(window.statistics, 0, statisticCount);
  return window;
}

/** Makes room for so many numbers of its rows, and gives their address. */
export function placeRows(window: Window, count: i32): usize {
  return window.doubles.open(count << 3);
}

export function closeWindow(window: Window): void {
  spareWindows.push(window);
}
