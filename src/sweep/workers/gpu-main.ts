// The entry point of the GPU process. A driver that crashes or never lets go takes only this process with it.
import { openAdapter } from '../../backends/gpu/adapter.js';
import type { Fitter } from '../fitter.js';
import { messageOf, serve, type Reply, type Setup } from './protocol.js';

/** gpu.js appends the whole shader to its errors. */
const brief = (error: string): string => error.split('\n--- generated')[0].replace(/\s+/g, ' ').slice(0, 300);

const reply = (message: Reply): void =>
  void process.send?.('error' in message ? { error: brief(message.error) } : message);

async function create(setup: Setup): Promise<Fitter> {
  const [{ GpuBackend }, { Fitter }, { loadKernels }] = await Promise.all([
    import('../../backends/gpu/backend.js'),
    import('../fitter.js'),
    import('../../spaces/kernels.js'),
  ]);
  return new Fitter(setup, { kernels: loadKernels(setup.settings), gpu: new GpuBackend() });
}

process.on('message', serve(create, reply));
process.on('disconnect', () => process.exit());
await openAdapter().then(
  (adapter) => reply({ adapter }),
  (error: unknown) => reply({ error: messageOf(error) }),
);
