// Nothing is freed until the whole instance is. So objects are used again, and space that must grow doubles.
import { Vector } from './vectors';

const CACHE_LINE = 64;

/** Space whose contents are lost when it grows. */
export class Allocation {
  address: usize = 0;
  private capacity: i32 = 0;

  reserve(bytes: i32): usize {
    if (bytes > this.capacity) {
      this.capacity = max(bytes, 2 * this.capacity);
      this.address = (heap.alloc(this.capacity + CACHE_LINE) + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
    }
    return this.address;
  }
}

export class List<Item> {
  length: i32 = 0;
  private capacity: i32 = 0;
  private items: usize = 0;

  at(index: i32): Item {
    return load<Item>(this.items + (index << 2));
  }

  put(index: i32, item: Item): void {
    store<Item>(this.items + (index << 2), item);
  }

  push(item: Item): void {
    if (this.length === this.capacity) this.grow();
    this.put(this.length++, item);
  }

  pop(): Item {
    return this.at(--this.length);
  }

  private grow(): void {
    this.capacity = max(4, 2 * this.capacity);
    const items = heap.alloc(this.capacity << 2);
    memory.copy(items, this.items, this.length << 2);
    this.items = items;
  }
}

/** Numbers on their way to or from the host. */
class Mailbox {
  private readonly space: Allocation = new Allocation();
  private next: i32 = 0;

  /** Makes room for a new message, to be read from its start. */
  open(count: i32): Vector {
    this.next = 0;
    return changetype<Vector>(this.space.reserve((count + 1) << 3));
  }

  get numbers(): Vector {
    return changetype<Vector>(this.space.address);
  }

  number(): f64 {
    return this.numbers[this.next++];
  }

  integer(): i32 {
    return i32(this.number());
  }

  readInto(target: Vector, count: i32): Vector {
    for (let index = 0; index < count; index++) target[index] = this.number();
    return target;
  }

  /** A list that follows its length. */
  numberList(): Vector {
    const count = this.integer();
    return this.readInto(new StaticArray<f64>(count), count);
  }

  integerList(): StaticArray<i32> {
    const list = new StaticArray<i32>(this.integer());
    for (let index = 0; index < list.length; index++) list[index] = this.integer();
    return list;
  }
}

export const mailbox = new Mailbox();

export function openMailbox(count: i32): Vector {
  return mailbox.open(count);
}
