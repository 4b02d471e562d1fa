// Numbers on their way to or from the host. There is room for one message at a time.
import { Reservation } from './memory';
import { padded, Vector } from './vectors';

const space = new Reservation();

/** Makes room for a new message. */
export function openMessage(count: i32): Vector {
  return changetype<Vector>(space.reserve(padded(count) << 3));
}

export function message(): Vector {
  return changetype<Vector>(space.address);
}

/** Copies so many numbers of the message, from `first` on. */
export function readMessage(target: Vector, first: i32, count: i32): void {
  const numbers = message();
  for (let index = 0; index < count; index++) target[index] = numbers[first + index];
}

/**
 * A view of what `encodeFields` in ../message.ts has written: where each field begins and the last one ends, and then
 * their contents. A field is asked for by its member of an enum that the host is compiled with too.
 */
export class Fields {
  static ofMessage(): Fields {
    return changetype<Fields>(space.address);
  }

  get count(): i32 {
    return this.startOf(0) - 1;
  }

  number(field: i32): f64 {
    if (this.lengthOf(field) !== 1) unreachable();
    return this.contentsOf(field)[0];
  }

  integer(field: i32): i32 {
    return i32(this.number(field));
  }

  flag(field: i32): bool {
    return this.number(field) !== 0;
  }

  numbers(field: i32): Vector {
    const list = new StaticArray<f64>(this.lengthOf(field));
    for (let index = 0; index < list.length; index++) list[index] = this.contentsOf(field)[index];
    return list;
  }

  integers(field: i32): StaticArray<i32> {
    const list = new StaticArray<i32>(this.lengthOf(field));
    for (let index = 0; index < list.length; index++) list[index] = i32(this.contentsOf(field)[index]);
    return list;
  }

  /** A field that has fields of its own. */
  nested(field: i32): Fields {
    return changetype<Fields>(this.contentsOf(field));
  }

  private startOf(field: i32): i32 {
    return i32(changetype<Vector>(this)[field]);
  }

  private lengthOf(field: i32): i32 {
    return this.startOf(field + 1) - this.startOf(field);
  }

  private contentsOf(field: i32): Vector {
    return changetype<Vector>(changetype<usize>(this) + (this.startOf(field) << 3));
  }
}
