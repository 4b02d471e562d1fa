// A model's gpu.js kernel. Calling one costs a submission of its own, which is far more than a dispatch needs. So, as
// in gpu.js's own fused pipelines, gpu.js builds the kernel and many kernels are then recorded into one command buffer.
import gpuJs from 'gpu.js';
import type { Model } from '../../../kernels/model.js';
import { OUTPUTS_PER_THREAD, writeShader, type Shader } from '../../../kernels/script/shader.js';
import { GrowingBuffer, Usage } from './buffer.js';

// The parts of gpu.js's WebGPU mode that are used here. Its own declarations describe the synchronous modes.
interface BuiltKernel {
  build(...values: unknown[]): Promise<void>;
  readonly computePipeline: Promise<GPUComputePipeline>;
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
export async function acquireDevice(): Promise<GPUDevice> {
  const { device } = await WebGPUContext.acquire();
  // gpu.js only stores what this returns. The driver then compiles several shaders at once, on threads of its own.
  return Object.assign(device, { createComputePipeline: device.createComputePipelineAsync });
}

export class GpuKernel {
  /** Its own, because dispatches that wrote to one buffer would have to run one after another. */
  private readonly results: GrowingBuffer;
  private bound: { readonly inputs: Inputs; readonly results: GPUBuffer; readonly group: GPUBindGroup } | undefined;

  private constructor(
    private readonly device: GPUDevice,
    private readonly kernel: BuiltKernel,
    private readonly pipeline: GPUComputePipeline,
    readonly shader: Shader,
    readonly slotAddress: number,
  ) {
    this.results = new GrowingBuffer(device, Usage.storage | Usage.copySource);
  }

  /** @param slotAddress where its arguments are among the slots, in bytes */
  static async build(
    device: GPUDevice,
    { recursion }: Model,
    columns: number,
    slotAddress: number,
  ): Promise<GpuKernel> {
    const shader = writeShader(recursion, columns);
    const { kernel } = new GPU({ mode: 'webgpu' }).createKernel(shader.source, {
      output: [1],
      argumentTypes: { data: 'Array', fits: 'Array', count: 'Integer', base: 'Integer' },
      returnType: 'Array(4)',
      // A loop would otherwise stop, silently, after 1,000 days.
      loopMaxIterations: 2 ** 24,
    });
    await kernel.build([0], [0], 1, 0);
    return new GpuKernel(device, kernel, await kernel.computePipeline, shader, slotAddress);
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
    const { bindGroupLayout, paramsLayout, workgroupSize } = this.kernel;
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
    pass.setPipeline(this.pipeline);
    pass.setBindGroup(0, this.bound.group);
    pass.dispatchWorkgroups(Math.ceil(threads / workgroupSize[0]));
    return results;
  }
}
