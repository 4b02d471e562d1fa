// A model's gpu.js kernel. Calling one costs a submission of its own, which is far more than a dispatch needs. So, as in
// gpu.js's own fused pipelines, gpu.js builds the kernel and many kernels are then recorded into one command buffer.
import gpuJs from 'gpu.js';
import type { Model } from '../../../kernels/model.js';
import { OUTPUTS_PER_THREAD, writeShader, type Shader } from '../../../kernels/script/shader.js';
import { GrowingBuffer, Usage } from './buffer.js';

// The parts of gpu.js's WebGPU mode that are used here. Its own declarations describe the synchronous modes.
interface BuiltKernel {
  build(...values: unknown[]): Promise<void>;
  readonly computePipeline: GPUComputePipeline;
  readonly bindGroupLayout: GPUBindGroupLayout;
  readonly workgroupSize: readonly number[];
  readonly paramsLayout: { readonly scalarArgs: readonly { readonly offset: number }[]; readonly byteLength: number };
}
interface Library {
  readonly GPU: new (settings: object) => { createKernel(source: string, settings: object): { kernel: BuiltKernel } };
  readonly WebGPUContext: { acquire(): Promise<{ readonly device: GPUDevice }> };
}

const { GPU, WebGPUContext } = gpuJs as unknown as Library;

export const THREAD_BYTES = OUTPUTS_PER_THREAD * Float32Array.BYTES_PER_ELEMENT;

/** Each kernel's arguments have a slot of this size in one buffer. It is WebGPU's alignment for uniforms. */
export const SLOT_BYTES = 256;

/** The buffers that all kernels read. */
export interface Inputs {
  readonly slots: GPUBuffer;
  readonly data: GPUBuffer;
  readonly records: GPUBuffer;
}

/** The one device on which gpu.js builds every kernel. */
export const acquireDevice = async (): Promise<GPUDevice> => (await WebGPUContext.acquire()).device;

export class Kernel {
  readonly shader: Shader;
  readonly outputs: number;
  /** Settles when the kernel can be dispatched. */
  readonly built: Promise<void>;
  private readonly kernel: BuiltKernel;
  /** Its own, because dispatches that wrote to one buffer would have to run one after another. */
  private readonly results: GrowingBuffer;
  private bound: { readonly inputs: Inputs; readonly results: GPUBuffer; readonly group: GPUBindGroup } | undefined;

  /** @param slotAddress where its arguments are among the slots, in bytes */
  constructor(
    private readonly device: GPUDevice,
    { recursion }: Model,
    columns: number,
    readonly slotAddress: number,
  ) {
    this.shader = writeShader(recursion, columns);
    this.outputs = 1 + recursion.parameters.length;
    this.results = new GrowingBuffer(device, Usage.storage | Usage.copySource);
    this.kernel = new GPU({ mode: 'webgpu' }).createKernel(this.shader.source, {
      output: [1],
      argumentTypes: { data: 'Array', fits: 'Array', count: 'Integer', base: 'Integer' },
      returnType: 'Array(4)',
      // A loop would otherwise stop, silently, after 1,000 days.
      loopMaxIterations: 2 ** 24,
    }).kernel;
    this.built = this.kernel.build([0], [0], 1, 0);
  }

  /** Writes the arguments for `count` records that begin at `base` into the host's copy of the slots. */
  writeArguments(slots: Int32Array, count: number, base: number): void {
    const [countArgument, baseArgument] = this.kernel.paramsLayout.scalarArgs;
    slots[this.slotAddress / Int32Array.BYTES_PER_ELEMENT] = count * this.shader.groups;
    slots[(this.slotAddress + countArgument.offset) / Int32Array.BYTES_PER_ELEMENT] = count;
    slots[(this.slotAddress + baseArgument.offset) / Int32Array.BYTES_PER_ELEMENT] = base;
  }

  /** Records a dispatch, and returns the buffer that will hold its threads' results. */
  dispatch(pass: GPUComputePassEncoder, inputs: Inputs, count: number): GPUBuffer {
    const { computePipeline, bindGroupLayout, paramsLayout, workgroupSize } = this.kernel;
    const threads = count * this.shader.groups;
    const results = this.results.withRoomFor(threads * THREAD_BYTES);
    if (this.bound?.inputs !== inputs || this.bound.results !== results) {
      const entries = [
        { buffer: inputs.slots, offset: this.slotAddress, size: paramsLayout.byteLength },
        { buffer: inputs.data },
        { buffer: inputs.records },
        { buffer: results },
      ].map((resource, binding) => ({ binding, resource }));
      this.bound = { inputs, results, group: this.device.createBindGroup({ layout: bindGroupLayout, entries }) };
    }
    pass.setPipeline(computePipeline);
    pass.setBindGroup(0, this.bound.group);
    pass.dispatchWorkgroups(Math.ceil(threads / workgroupSize[0]));
    return results;
  }
}
