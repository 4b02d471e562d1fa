// Moves records and results between the host and the device, in buffers that are used again and again.
import { PAGE_VALUES, VALUES_PER_THREAD } from '../../../kernels/script/program.js';
import { GrowingBuffer, Usage } from './buffer.js';
import type { CompiledKernel } from './library.js';

export const THREAD_BYTES = VALUES_PER_THREAD * Float32Array.BYTES_PER_ELEMENT;

/** Each dispatch's arguments have a slot of this size in one buffer. It is WebGPU's alignment for uniforms. */
const SLOT_BYTES = 256;

export interface Dispatch {
  readonly kernel: CompiledKernel;
  readonly threads: number;
  readonly recordLength: number;
  readonly integers: readonly number[];
  /** The results of the dispatch before it, if it reads them. */
  readonly previous?: GPUBuffer;
  readonly results: GPUBuffer;
}

/** Dispatches that run in turn. The results of the last one's first threads are read back. */
export interface Chain {
  readonly dispatches: readonly Dispatch[];
  readonly threadsRead: number;
}

interface Binding {
  readonly buffers: readonly GPUBuffer[];
  readonly group: GPUBindGroup;
}

export class Queue {
  private readonly records: GrowingBuffer;
  private readonly slots: GrowingBuffer;
  private readonly idleStaging: GrowingBuffer[] = [];
  /** The last that each kernel had in each slot. */
  private readonly bindings = new Map<CompiledKernel, (Binding | undefined)[]>();

  constructor(private readonly device: GPUDevice) {
    this.records = new GrowingBuffer(device, Usage.storage | Usage.copyTarget);
    this.slots = new GrowingBuffer(device, Usage.uniform | Usage.copyTarget);
  }

  /** The queue keeps its order, so no write can reach a submission that is still in flight. */
  writeRecords(values: Float32Array<ArrayBuffer>): void {
    this.device.queue.writeBuffer(this.records.withRoomFor(values.byteLength), 0, values);
  }

  /** A buffer that the host can read. Each round in flight needs its own. */
  takeStaging(): GrowingBuffer {
    return this.idleStaging.pop() ?? new GrowingBuffer(this.device, Usage.mapRead | Usage.copyTarget);
  }

  returnStaging(staging: GrowingBuffer): void {
    this.idleStaging.push(staging);
  }

  /** The chains' results go one after another into `staging`, from `address` on. Returns where they end. */
  submit(chains: readonly Chain[], data: GPUBuffer, staging: GPUBuffer, address: number): number {
    const all = chains.flatMap(({ dispatches }) => dispatches);
    const slots = this.slots.withRoomFor(all.length * SLOT_BYTES);
    const contents = new ArrayBuffer(all.length * SLOT_BYTES);
    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    all.forEach(({ kernel, threads, recordLength, integers, previous, results }, slot) => {
      const rowLengths = [PAGE_VALUES, recordLength, VALUES_PER_THREAD];
      kernel.writeArguments(new Int32Array(contents, slot * SLOT_BYTES), threads, rowLengths, integers);
      const buffers = [slots, data, this.records.withRoomFor(0), ...(previous ? [previous] : []), results];
      pass.setPipeline(kernel.pipeline);
      pass.setBindGroup(0, this.bind(kernel, slot, buffers));
      pass.dispatchWorkgroups(Math.ceil(threads / kernel.workgroupSize));
    });
    pass.end();
    for (const { dispatches, threadsRead } of chains) {
      encoder.copyBufferToBuffer(
        dispatches[dispatches.length - 1].results,
        0,
        staging,
        address,
        threadsRead * THREAD_BYTES,
      );
      address += threadsRead * THREAD_BYTES;
    }
    this.device.queue.writeBuffer(slots, 0, contents);
    this.device.queue.submit([encoder.finish()]);
    return address;
  }

  private bind(kernel: CompiledKernel, slot: number, buffers: readonly GPUBuffer[]): GPUBindGroup {
    const bySlot = this.bindings.get(kernel) ?? [];
    const known = bySlot[slot];
    if (known?.buffers.every((buffer, at) => buffer === buffers[at])) return known.group;
    const entries = buffers.map((buffer, binding) => ({
      binding,
      resource: binding === 0 ? { buffer, offset: slot * SLOT_BYTES, size: kernel.argumentBytes } : { buffer },
    }));
    const group = this.device.createBindGroup({ layout: kernel.layout, entries });
    bySlot[slot] = { buffers, group };
    this.bindings.set(kernel, bySlot);
    return group;
  }
}
