// A buffer on the device that is made again only when it must grow.

/** WebGPU's usage flags, which are globals only in a browser. */
export const Usage = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;

const LEAST_BYTES = 4096;

export class GrowingBuffer {
  private buffer: GPUBuffer | undefined;
  private size = 0;

  constructor(
    private readonly device: GPUDevice,
    private readonly usage: number,
  ) {}

  /** Growing loses the contents, but work that has been submitted still has them. */
  withRoomFor(bytes: number): GPUBuffer {
    if (this.buffer && bytes <= this.size) return this.buffer;
    this.buffer?.destroy();
    this.size = Math.max(LEAST_BYTES, 2 ** Math.ceil(Math.log2(bytes)));
    return (this.buffer = this.device.createBuffer({ size: this.size, usage: this.usage }));
  }
}
