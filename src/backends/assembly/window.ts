// The data, and stretches of it.
import { Reservation, List } from './memory';
import { readMessage } from './message';
import { Vector } from './vectors';

class Rows {
  readonly space: Reservation = new Reservation();
  columns: i32 = 1;
}

export const data = new Rows();

/** Makes room for the data, and gives its address. */
export function placeData(bytes: i32, columns: i32): usize {
  data.columns = columns;
  return data.space.reserve(bytes);
}

/** A window's statistics begin with two for each column, as `Model` has it: its mean, and what it is multiplied by. */
export function isMultiplier(statistic: i32): bool {
  return (statistic & 1) === 1 && statistic < 2 * data.columns;
}

export class Window {
  start: i32 = 0;
  length: i32 = 0;
  readonly statisticSpace: Reservation = new Reservation();
  readonly singleSpace: Reservation = new Reservation();
  hasSingles: bool = false;

  get statistics(): Vector {
    return changetype<Vector>(this.statisticSpace.address);
  }

  get doubles(): usize {
    return data.space.address + ((this.start * data.columns) << 3);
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

/** The message is its statistics. */
export function openWindow(start: i32, length: i32, statisticCount: i32): Window {
  const window = spareWindows.length > 0 ? spareWindows.pop() : new Window();
  window.start = start;
  window.length = length;
  window.hasSingles = false;
  window.statisticSpace.reserve(statisticCount << 3);
  readMessage(window.statistics, 0, statisticCount);
  return window;
}

export function closeWindow(window: Window): void {
  spareWindows.push(window);
}
