// The entry point of the thread behind blocking.ts.
import { workerData } from 'node:worker_threads';
import { messageOf } from '../../errors.js';
import { Signal, type BlockingArguments, type BlockingReply, type BlockingRequest } from './blocking.js';
import { GpuClient } from './client.js';
import { GpuProcess } from './process.js';
import { HEARTBEAT_MILLISECONDS } from './protocol.js';

const { port, signals } = workerData as BlockingArguments;
let opened: { readonly process: GpuProcess; readonly client: GpuClient } | undefined;

async function answer(request: BlockingRequest): Promise<unknown> {
  if ('open' in request) {
    const gpu = await GpuProcess.open(request.open);
    if (typeof gpu === 'string') return gpu;
    opened = {
      process: gpu.process,
      client: new GpuClient({ path: gpu.process.socket.path, room: gpu.room }, () => undefined),
    };
  } else if ('program' in request) return opened?.client.compile(request.program);
  else if ('values' in request) return opened?.client.hold({ values: request.values, columns: 1 });
  else if ('batch' in request) return (await opened?.client.evaluateRound([request.batch]))?.[0];
  else {
    opened?.client.close();
    await opened?.process.close();
  }
  return undefined;
}

function reply(message: BlockingReply): void {
  port.postMessage(message);
  Atomics.store(signals, Signal.isAnswered, 1);
  Atomics.notify(signals, Signal.isAnswered);
}

setInterval(() => Atomics.add(signals, Signal.beats, 1), HEARTBEAT_MILLISECONDS / 2).unref();
port.on('message', (request: BlockingRequest) =>
  answer(request).then(
    (result) => reply({ answer: result }),
    (error: unknown) => reply({ error: opened?.process.loss ?? messageOf(error) }),
  ),
);
