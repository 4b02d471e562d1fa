// What a sweep and a cluster worker share in giving a GPU a trial.
import type { Notice } from '../../models/preparation.js';
import { nameOf } from '../gpu.js';
import type { Execution } from '../options.js';
import { secondsSince } from '../workers/clock.js';
import { RemoteFitter, type Gpu } from '../workers/remote.js';
import type { Pace, Decision } from './decision.js';

/** Gives the reason instead if there is no hardware to try. */
export async function openHardware({ device, signal }: Pick<Execution, 'device' | 'signal'>): Promise<Gpu | string> {
  const gpu = await RemoteFitter.onGpu(device, signal);
  if (typeof gpu === 'string' || !gpu.adapter.software) return gpu;
  await gpu.remote.close();
  return `${nameOf(gpu)} runs on the CPU too`;
}

/** Of a GPU's first task. Its shaders have been compiled by now, so that time does not count against it. */
export const paceOf = ({ remote }: Gpu, fits: number, began: number): Pace => ({
  fits,
  seconds: secondsSince(began) - (remote.usage?.compileSeconds ?? 0),
});

export const announce = ({ backend, reason }: Decision, gpu?: Gpu): Notice => ({
  level: 'info',
  message: `auto chose ${backend === 'gpu' && gpu ? nameOf(gpu) : 'the CPU'}: ${reason}`,
});
