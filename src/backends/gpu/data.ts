// The datasets that are on the device. They share one buffer, so that a dispatch can take points of any of them.
import { PAGE_VALUES } from '../../../kernels/script/program.js';
import { Usage } from './buffer.js';

const PAGE_BYTES = PAGE_VALUES * Float32Array.BYTES_PER_ELEMENT;

/** Enough for some hundred series, so that a sweep of single series seldom makes another buffer. */
const LEAST_BYTES = 2 ** 22;
/** More than any sweep has use for, and a small part of a card's memory. */
const MOST_BYTES = 2 ** 30;

/** What the datasets may have together. The buffer has as much again, so that it is seldom full. */
export const roomOf = ({ maxStorageBufferBindingSize, maxBufferSize }: GPUSupportedLimits): number =>
  Math.min(MOST_BYTES, maxStorageBufferBindingSize, maxBufferSize) / 2 / Float32Array.BYTES_PER_ELEMENT;

/** The values that a dataset takes of that room. */
export const sizeOnDevice = (values: number): number => Math.ceil(values / PAGE_VALUES) * PAGE_VALUES;

export interface Allocation {
  page: number;
  readonly pages: number;
}

export class DeviceData {
  buffer: GPUBuffer;
  private readonly allocations = new Set<Allocation>();
  private nextPage = 0;

  constructor(private readonly device: GPUDevice) {
    this.buffer = this.create(0);
  }

  /** Its page changes when later ones are added. */
  add(values: Float32Array<ArrayBuffer>): Allocation {
    const pages = sizeOnDevice(values.length) / PAGE_VALUES;
    if ((this.nextPage + pages) * PAGE_BYTES > this.buffer.size) this.compact(pages);
    const allocation = { page: this.nextPage, pages };
    this.nextPage += pages;
    this.allocations.add(allocation);
    this.device.queue.writeBuffer(this.buffer, allocation.page * PAGE_BYTES, values);
    return allocation;
  }

  remove(allocation: Allocation): void {
    this.allocations.delete(allocation);
  }

  private create(pages: number): GPUBuffer {
    const size = Math.max(LEAST_BYTES, 2 * pages * PAGE_BYTES);
    return this.device.createBuffer({ size, usage: Usage.storage | Usage.copySource | Usage.copyTarget });
  }

  /** Work that has been submitted keeps the old buffer. */
  private compact(morePages: number): void {
    const old = this.buffer;
    this.buffer = this.create([...this.allocations].reduce((total, { pages }) => total + pages, morePages));
    const encoder = this.device.createCommandEncoder();
    this.nextPage = 0;
    for (const allocation of this.allocations) {
      const [from, to, bytes] = [allocation.page, this.nextPage, allocation.pages].map((pages) => pages * PAGE_BYTES);
      encoder.copyBufferToBuffer(old, from, this.buffer, to, bytes);
      allocation.page = this.nextPage;
      this.nextPage += allocation.pages;
    }
    this.device.queue.submit([encoder.finish()]);
    old.destroy();
  }
}
