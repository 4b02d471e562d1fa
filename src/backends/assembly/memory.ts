// Nothing is freed until the whole instance is. So objects are used again, and space that must grow doubles.

const CACHE_LINE = 64;

/** Space whose contents are lost when it grows. */
export class Reservation {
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

  /** Of the first item. */
  get address(): usize {
    return this.items;
  }

  /** Makes room for so many more, and gives their address. */
  extend(count: i32): usize {
    while (this.length + count > this.capacity) this.grow();
    this.length += count;
    return this.items + ((this.length - count) << 2);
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
