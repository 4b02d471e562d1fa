// The entry point of the GPU process. A driver that crashes or never lets go takes only this process with it.
import { listAdapters, openAdapter } from '../../backends/gpu/adapter.js';
import type { DeviceChoice } from '../../backends/gpu/choice.js';
import type { GpuBackend } from '../../backends/gpu/backend.js';
import { watchThreads } from '../../backends/gpu/threads.js';
import { emptyMeter } from '../../backends/meter.js';
import { tuneEngine } from '../../tuning.js';
import { secondsSince } from './clock.js';
import { GREETING, messageOf, serve, type PoolWorker, type Reply, type Setup } from './protocol.js';

const { device } = JSON.parse(process.argv[2]) as { device?: DeviceChoice };
const [meter, threadSeconds] = [emptyMeter(), watchThreads()];
// A later setup is of the same models, so these are kept.
let gpu: GpuBackend | undefined;
let kernels: Setup['kernels'];

/** gpu.js appends the whole shader to its errors. */
const shorten = (error: string): string => error.split('\n--- generated')[0].replace(/\s+/g, ' ').slice(0, 500);

function reply(message: Reply): void {
  if (gpu && 'blocks' in message) reply({ usage: { ...gpu.counts, ...meter, ...threadSeconds() } });
  process.send?.('error' in message ? { error: shorten(message.error) } : message);
}

async function create(setup: Setup): Promise<PoolWorker> {
  const [{ GpuBackend }, { createWorker }, { loadKernels }, { loadSource }] = await Promise.all([
    import('../../backends/gpu/backend.js'),
    import('./local.js'),
    import('../../models/kernels.js'),
    import('../../models/plugins.js'),
  ]);
  setup.pluginSources.forEach(loadSource);
  tuneEngine();
  gpu ??= new GpuBackend(meter);
  const began = performance.now();
  kernels ??= loadKernels(setup.settings, setup.simd);
  // A sweep's log gives the time of the shaders alone.
  if (setup.metered) meter.compileSeconds += secondsSince(began);
  return createWorker(setup, { kernels, gpu }, meter);
}

process.on('message', serve(create, reply));
process.on('disconnect', () => process.exit());
try {
  reply({ number: GREETING, adapter: await openAdapter(device), adapters: await listAdapters() });
} catch (error) {
  reply({ error: messageOf(error) });
}
