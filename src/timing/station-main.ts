// The entry point of a station: a thread for the CPU, or a process for an adapter.
import { parentPort } from 'node:worker_threads';
import { openAdapter } from '../backends/gpu/adapter.js';
import type { DeviceChoice } from '../backends/gpu/choice.js';
import { emptyMeter } from '../backends/meter.js';
import { messageOf } from '../sweep/workers/protocol.js';
import { Station } from './station.js';

let station = new Station();

const services = {
  async openGpu(device: DeviceChoice | undefined): Promise<void> {
    await openAdapter(device);
    const { GpuBackend } = await import('../backends/gpu/backend.js');
    const meter = emptyMeter();
    station = new Station({ device: new GpuBackend(meter), meter });
  },
  setUp: (...given: Parameters<Station['setUp']>) => station.setUp(...given),
  fit: (...given: Parameters<Station['fit']>) => station.fit(...given),
  watchPrecision: () => station.watchPrecision(),
  comparePrecision: () => station.comparePrecision(),
};

export type Services = typeof services;
export type Answer = { readonly value: unknown } | { readonly error: string };

async function answer([name, given]: [keyof Services, never]): Promise<Answer> {
  try {
    return { value: await services[name](given) };
  } catch (error) {
    // gpu.js appends the whole shader to its errors.
    return { error: messageOf(error).split('\n')[0] };
  }
}

parentPort?.on('message', async (request) => parentPort?.postMessage(await answer(request)));
if (!parentPort) {
  process.on('message', async (request) => process.send?.(await answer(request as [keyof Services, never])));
  process.on('disconnect', () => process.exit());
}
