// All that this project knows of gpu.js. Calling a kernel costs a submission of its own, which is far more than a
// dispatch needs. So, as in gpu.js's own fused pipelines, gpu.js builds each kernel and many are then recorded into one
// command buffer. That takes fields and layouts which gpu.js does not document, so they are checked with each build.
import gpuJs from 'gpu.js';

interface BuiltKernel {
  build(...values: unknown[]): Promise<void>;
  readonly computePipeline: Promise<GPUComputePipeline>;
  readonly bindGroupLayout: GPUBindGroupLayout;
  readonly workgroupSize: readonly number[];
  readonly compiledSource: string;
  readonly paramsLayout: {
    readonly arrayArgs: readonly { readonly dimsOffset: number }[];
    readonly scalarArgs: readonly { readonly offset: number }[];
    readonly byteLength: number;
  };
}

// Its own declarations describe the synchronous modes.
interface Library {
  readonly GPU: new (settings: object) => { createKernel(source: string, settings: object): { kernel: BuiltKernel } };
  readonly WebGPUContext: { acquire(): Promise<{ readonly device: GPUDevice }> };
}

const { GPU, WebGPUContext } = gpuJs as unknown as Library;

const INTEGER_BYTES = Int32Array.BYTES_PER_ELEMENT;

/** The kernels take arrays first, and then whole numbers. */
const ARRAYS = ['data', 'records', 'previous'];

export interface CompiledKernel {
  readonly pipeline: GPUComputePipeline;
  /** The bindings are the arguments' buffer, each array, and the results. */
  readonly layout: GPUBindGroupLayout;
  readonly workgroupSize: number;
  readonly argumentBytes: number;
  /** @param rowLengths of each array */
  writeArguments(target: Int32Array, threads: number, rowLengths: readonly number[], integers: readonly number[]): void;
}

const changed = (what: string): Error =>
  new Error(`this version of gpu.js differs from the one that volsweep was written for, in ${what}`);

/** The one device on which gpu.js builds every kernel. */
export async function acquireDevice(): Promise<GPUDevice> {
  const device = typeof WebGPUContext?.acquire === 'function' && (await WebGPUContext.acquire()).device;
  if (!device) throw changed('WebGPUContext');
  // gpu.js only stores what this returns. The driver then compiles several shaders at once, on threads of its own.
  return Object.assign(device, { createComputePipeline: device.createComputePipelineAsync });
}

/** Names the first thing about a built kernel that is not as this file takes it to be. */
export function findChange(
  kernel: Partial<BuiltKernel>,
  arrays: readonly string[],
  integers: number,
): string | undefined {
  const { computePipeline, bindGroupLayout, workgroupSize, paramsLayout, compiledSource = '' } = kernel;
  const bindings = ['params', ...arrays.map((name) => `user_${name}`), 'result'];
  const checks = {
    computePipeline: computePipeline instanceof Promise,
    bindGroupLayout: bindGroupLayout !== undefined,
    workgroupSize: Number.isInteger(workgroupSize?.[0]) && workgroupSize?.[1] === 1,
    'paramsLayout.byteLength': Number.isInteger(paramsLayout?.byteLength),
    'paramsLayout.arrayArgs': paramsLayout?.arrayArgs?.filter((one) => one.dimsOffset > 0).length === arrays.length,
    'paramsLayout.scalarArgs': paramsLayout?.scalarArgs?.filter((one) => one.offset > 0).length === integers,
    'the order of bindings': bindings.every((name, at) =>
      new RegExp(`@binding\\(${at}\\) var<.+?> ${name} `).test(compiledSource),
    ),
    'the place of the count of threads': /struct Params \{\s*outputX : u32/.test(compiledSource),
    'the indexing of rows': compiledSource.includes(`[u32(x + i32(params.user_${arrays[0]}_dims.x) * (y + `),
  };
  return Object.entries(checks).find(([, holds]) => !holds)?.[0];
}

export async function compileKernel(source: string): Promise<CompiledKernel> {
  const names = source.slice(source.indexOf('(') + 1, source.indexOf(')')).split(', ');
  const arrays = names.filter((name) => ARRAYS.includes(name));
  const { kernel } = new GPU({ mode: 'webgpu' }).createKernel(source, {
    output: [1],
    argumentTypes: Object.fromEntries(names.map((name) => [name, arrays.includes(name) ? 'Array' : 'Integer'])),
    returnType: 'Array(4)',
    // A loop would otherwise stop, silently, after 1,000 days.
    loopMaxIterations: 2 ** 24,
  });
  if (typeof kernel?.build !== 'function') throw changed('kernel.build');
  await kernel.build(...names.map((name) => (arrays.includes(name) ? [[0]] : 0)));
  const change = findChange(kernel, arrays, names.length - arrays.length);
  if (change) throw changed(change);
  const { arrayArgs, scalarArgs, byteLength } = kernel.paramsLayout;
  return {
    pipeline: await kernel.computePipeline,
    layout: kernel.bindGroupLayout,
    workgroupSize: kernel.workgroupSize[0],
    argumentBytes: byteLength,
    writeArguments(target, threads, rowLengths, integers) {
      target[0] = threads;
      arrayArgs.forEach(({ dimsOffset }, at) => (target[dimsOffset / INTEGER_BYTES] = rowLengths[at]));
      scalarArgs.forEach(({ offset }, at) => (target[offset / INTEGER_BYTES] = integers[at]));
    },
  };
}
