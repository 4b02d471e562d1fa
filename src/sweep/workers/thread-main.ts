// The entry point of a CPU worker thread.
import { parentPort } from 'node:worker_threads';
import { Fitter } from '../fitter.js';
import { serve } from './protocol.js';

parentPort?.on(
  'message',
  serve(
    async ({ kernels = new Map(), ...brief }) => new Fitter(brief, { kernels }),
    (reply) => parentPort?.postMessage(reply),
  ),
);
