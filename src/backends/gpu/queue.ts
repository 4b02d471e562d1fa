// Moves data, records and results between the host and the device, in buffers that are used again and again.
import { GrowingBuffer, Usage } from './buffer.js';
import { SLOT_BYTES, THREAD_BYTES, type Inputs, type GpuKernel } from './kernel.js';
import type { Submission } from './submissions.js';

const FLOAT = Float32Array.BYTES_PER_ELEMENT;

export interface KernelBatch {
  readonly kernel: GpuKernel;
  readonly records: Float32Array;
}

export class Queue {
  private readonly queue: GPUQueue;
  private readonly data: GrowingBuffer;
  private readonly records: GrowingBuffer;
  private readonly slots: GrowingBuffer;
  private readonly idleStaging: GrowingBuffer[] = [];
  private hostRecords = new Float32Array(0);
  private hostSlots = new Int32Array(0);
  private inputs: Inputs | undefined;

  constructor(readonly device: GPUDevice) {
    this.queue = device.queue;
    this.data = new GrowingBuffer(device, Usage.storage | Usage.copyTarget);
    this.records = new GrowingBuffer(device, Usage.storage | Usage.copyTarget);
    this.slots = new GrowingBuffer(device, Usage.uniform | Usage.copyTarget);
  }

  writeData(values: Float32Array<ArrayBuffer>): void {
    this.queue.writeBuffer(this.data.withRoomFor(values.byteLength), 0, values);
  }

  /** A buffer that the host can read. Each round in flight needs its own. */
  takeStaging(): GrowingBuffer {
    return this.idleStaging.pop() ?? new GrowingBuffer(this.device, Usage.mapRead | Usage.copyTarget);
  }

  returnStaging(staging: GrowingBuffer): void {
    this.idleStaging.push(staging);
  }

  /** The dispatches' results go one after another into `staging`, from `address` on. Returns where they end. */
  submit(submission: Submission<KernelBatch>, staging: GPUBuffer, address: number): number {
    const { dispatches } = submission;
    const inputs = this.writeInputs(submission);
    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    const results = dispatches.map(({ batch, count }) => batch.kernel.dispatch(pass, inputs, count));
    pass.end();
    dispatches.forEach(({ batch, count }, index) => {
      const bytes = count * batch.kernel.shader.groups * THREAD_BYTES;
      encoder.copyBufferToBuffer(results[index], 0, staging, address, bytes);
      address += bytes;
    });
    this.queue.submit([encoder.finish()]);
    return address;
  }

  /** The queue keeps its order, so these writes cannot reach a submission that is still in flight. */
  private writeInputs({ dispatches, recordValues }: Submission<KernelBatch>): Inputs {
    const slotBytes = SLOT_BYTES + dispatches.reduce((last, { batch }) => Math.max(last, batch.kernel.slotAddress), 0);
    if (this.hostSlots.byteLength < slotBytes) this.hostSlots = new Int32Array(new ArrayBuffer(2 * slotBytes));
    if (this.hostRecords.length < recordValues) this.hostRecords = new Float32Array(2 * recordValues);
    let base = 0;
    for (const { batch, first, count } of dispatches) {
      const { recordLength } = batch.kernel.shader;
      this.hostRecords.set(batch.records.subarray(first * recordLength, (first + count) * recordLength), base);
      batch.kernel.writeArguments(this.hostSlots, count, base);
      base += count * recordLength;
    }
    const data = this.data.withRoomFor(0);
    const records = this.records.withRoomFor(recordValues * FLOAT);
    const slots = this.slots.withRoomFor(slotBytes);
    this.queue.writeBuffer(records, 0, this.hostRecords.buffer, 0, recordValues * FLOAT);
    this.queue.writeBuffer(slots, 0, this.hostSlots.buffer, 0, slotBytes);
    // Kernels know by its identity whether their bindings still hold.
    if (this.inputs?.data !== data || this.inputs.records !== records || this.inputs.slots !== slots)
      this.inputs = { data, records, slots };
    return this.inputs;
  }
}
