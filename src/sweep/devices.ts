// The back ends that this machine has.
import { availableParallelism, cpus } from 'node:os';
import type { BackendName } from '../backends/backend.js';
import { RemoteFitter } from './workers/remote.js';

export type Device =
  | {
      readonly backend: BackendName;
      readonly available: true;
      readonly name: string;
      /** A GPU adapter that is emulated on the CPU. Its timings say nothing about a real GPU. */
      readonly software: boolean;
      /** The default number of CPU threads. */
      readonly threads?: number;
    }
  | { readonly backend: BackendName; readonly available: false; readonly reason: string };

export async function listDevices(): Promise<Device[]> {
  const name = cpus().at(0)?.model.trim() ?? 'unnamed processor';
  const cpu: Device = { backend: 'cpu', available: true, name, software: false, threads: availableParallelism() };
  const gpu = await RemoteFitter.onGpu();
  if (typeof gpu === 'string') return [cpu, { backend: 'gpu', available: false, reason: gpu }];
  await gpu.remote.close();
  return [cpu, { backend: 'gpu', available: true, ...gpu.adapter }];
}
