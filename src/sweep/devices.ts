// The back ends that this machine has, and opening one of its GPUs.
import { availableParallelism, cpus } from 'node:os';
import type { InstructionSet } from '../../kernels/simd/format.js';
import type { BackendName } from '../backends/backend.js';
import type { DeviceChoice } from '../backends/gpu/choice.js';
import { chooseInstructionSet, listInstructionSets, type InstructionSetSupport } from '../backends/instruction-sets.js';
import { InputError } from '../errors.js';
import { GpuProcess, type Gpu } from '../backends/gpu/process.js';

export type Device =
  | {
      readonly backend: BackendName;
      readonly available: true;
      readonly name: string;
      /** A GPU adapter that is emulated on the CPU. Its timings say nothing about a real GPU. */
      readonly software: boolean;
      /** The default number of CPU threads. */
      readonly threads?: number;
      /** The CPU's vector instructions that `auto` takes, and whether each set can run here. */
      readonly simd?: InstructionSet;
      readonly instructionSets?: readonly InstructionSetSupport[];
      /** A GPU's number for the option `device`, and what drives it, such as `vulkan`. */
      readonly number?: number;
      readonly api?: string;
    }
  | { readonly backend: BackendName; readonly available: false; readonly reason: string };

export async function listDevices(): Promise<Device[]> {
  const name = cpus().at(0)?.model.trim() ?? 'unnamed processor';
  const cpu: Device = {
    backend: 'cpu',
    available: true,
    name,
    software: false,
    threads: availableParallelism(),
    simd: chooseInstructionSet(),
    instructionSets: listInstructionSets(),
  };
  const gpu = await GpuProcess.open();
  if (typeof gpu === 'string') return [cpu, { backend: 'gpu', available: false, reason: gpu }];
  await gpu.process.close();
  return [
    cpu,
    ...gpu.adapters.map((adapter): Device => ({ backend: 'gpu', available: true, ...adapter })),
    ...gpu.process.refusals.map((reason): Device => ({ backend: 'gpu', available: false, reason })),
  ];
}

/** Starts the GPU process on the chosen adapter, or else on the best. The caller must close it. */
export async function openGpu(device?: DeviceChoice): Promise<Gpu> {
  const gpu = await GpuProcess.open(device);
  if (typeof gpu === 'string') throw new InputError(`the gpu back end is not available: ${gpu}`);
  return gpu;
}
