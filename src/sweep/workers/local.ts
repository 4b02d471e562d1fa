// A worker on the thread that it is made on. Each other thread and the GPU process serve one of these.
import type { Meter } from '../../backends/meter.js';
import type { Runtime } from '../../models/kind.js';
import { Fitter } from '../fitter.js';
import type { PoolWorker, Setup } from './protocol.js';

const unmetered = (): Promise<never> => Promise.reject(new Error('the worker was set up without meters'));

/** @param gpuMeter the one that the runtime's GPU adds its work to */
export async function createWorker(setup: Setup, runtime: Runtime, gpuMeter?: Meter): Promise<PoolWorker> {
  if (setup.metered) {
    // Loaded only now, so that a sweep starts no slower.
    const { MeteredWorker } = await import('./metering/worker.js');
    return new MeteredWorker(setup, runtime, gpuMeter);
  }
  const fitter = new Fitter(setup, runtime);
  return { fit: (task, onFits) => fitter.fit(task, onFits), readMeters: unmetered, measurePrecision: unmetered };
}
