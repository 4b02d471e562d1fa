// The entry point of a CPU worker thread.
import { parentPort } from 'node:worker_threads';
import { Fitter } from '../fitter.js';
import { serve } from './protocol.js';

parentPort?.on(
  'message',
  serve(
    async ({ settings, kernels }) => new Fitter(settings, { kernels }),
    (reply) => parentPort?.postMessage(reply),
  ),
);
