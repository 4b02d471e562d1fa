// The entry point of a worker thread.
import { setImmediate as pause } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { loadSource } from '../../models/plugins.js';
import type { Block } from '../../store/block.js';
import { createWorker } from './local.js';
import { serve, STOP, type Reply, type Request } from './protocol.js';

/** They are moved and not copied: this thread seldom collects its garbage, so the originals would pile up. */
const buffersOf = ({ loglik, mean, variance, parameters }: Block): ArrayBuffer[] =>
  [loglik, mean, variance, ...parameters.values()].map(({ buffer }) => buffer as ArrayBuffer);

function movedWith(reply: Reply): ArrayBuffer[] {
  if ('blocks' in reply) return reply.blocks.flatMap(buffersOf);
  const contents = 'files' in reply ? reply.files.flatMap((files) => files.contents) : [];
  // A part of a buffer may be of a pool that others use.
  return contents
    .filter(({ length, buffer }) => length === buffer.byteLength)
    .map(({ buffer }) => buffer as ArrayBuffer);
}

const handle = serve(
  async (setup) => {
    setup.pluginSources.forEach(loadSource);
    // It pauses to hear of new tasks.
    const runtime = { kernels: setup.kernels ?? { simd: setup.simd, compiled: new Map() }, pause };
    return createWorker(setup, runtime, (news) => parentPort?.postMessage({ news } satisfies Reply));
  },
  (reply) => parentPort?.postMessage(reply, movedWith(reply)),
);

// In a thread, this exit ends only the thread.
parentPort?.on('message', (request: Request | typeof STOP) => (request === STOP ? process.exit() : handle(request)));
