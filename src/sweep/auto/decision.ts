// The rule by which `auto` starts a GPU. How much it then gets is for each thread to find out, in src/fit/device/.
import type { Notice } from '../../models/preparation.js';
import type { Execution } from '../options.js';
import { GpuProcess, nameOf, type Gpu } from '../../backends/gpu/process.js';

/** About the CPU time that it takes to start the GPU process, and to write, translate and compile a shader. */
const [START_SECONDS, SHADER_SECONDS] = [0.5, 0.3];

/** That is all that a useless GPU costs, so it may be this share of the CPU time that the job still needs. */
const MOST_SHARE = 0.05;

/** @param cpuSeconds summed over the threads */
export const paysForStart = (cpuSeconds: number, shaders: number): boolean =>
  START_SECONDS + SHADER_SECONDS * shaders <= MOST_SHARE * cpuSeconds;

export const choseCpu = (reason: string): Notice => ({ level: 'info', message: `auto chose the CPU: ${reason}` });

/** Says what it has found. */
export async function openHardware(
  execution: Pick<Execution, 'device' | 'signal' | 'onNotice'>,
): Promise<Gpu | undefined> {
  const { device, signal, onNotice } = execution;
  const gpu = await GpuProcess.open(device, signal);
  if (typeof gpu === 'string') return void onNotice(choseCpu(gpu));
  const name = nameOf(gpu.adapter);
  if (gpu.adapter.software)
    return gpu.process.close().then(() => void onNotice(choseCpu(`${name} runs on the CPU too`)));
  try {
    onNotice({
      level: 'info',
      message: `auto chose ${name} beside the CPU: each takes the windows that it is faster at`,
    });
  } catch (error) {
    await gpu.process.close();
    throw error;
  }
  return gpu;
}
