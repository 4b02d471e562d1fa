// A worker on the thread that it is made on. Each other thread serves one of these.
import type { Runtime } from '../../models/kind.js';
import { Fitter } from '../fitter.js';
import { ThreadGpu } from './gpu-access.js';
import type { GpuNews } from '../../backends/gpu/protocol.js';
import type { PoolWorker, Setup } from './protocol.js';

const unmetered = (): Promise<never> => Promise.reject(new Error('the worker was set up without meters'));

export async function createWorker(setup: Setup, cpu: Runtime, tell: (news: GpuNews) => void): Promise<PoolWorker> {
  const gpu = new ThreadGpu(setup.mayAskForGpu ?? false, tell);
  const runtime = { ...cpu, gpu };
  // Loaded only now, so that a sweep starts no slower.
  const metered = setup.metered ? new (await import('./metering/worker.js')).MeteredWorker(setup, runtime) : undefined;
  const fitter = metered ?? new Fitter(setup, runtime);
  return {
    fit: (task, onFits) => fitter.fit(task, onFits),
    readMeters: () => metered?.readMeters() ?? unmetered(),
    measurePrecision: (task) => metered?.measurePrecision(task) ?? unmetered(),
    useGpu: (offer) => (offer ? gpu.accept(offer) : gpu.close()),
  };
}
