// Sweeps on the GPU, or serves a cluster there, and sends its own GPU process a signal once more than `after` fits are done.
// Reads { data, options, after, signal, fault, redis } as JSON. It must exit by itself.
import { subscribe } from 'node:diagnostics_channel';
import { json } from 'node:stream/consumers';
import { sweep, work } from '../../dist/src/index.js';

const { data, options, after = Infinity, signal = 'SIGKILL', fault, redis } = await json(process.stdin);
const [children, notices, reports, done] = [[], [], [], new globalThis.AbortController()];
subscribe('child_process', (message) => children.push(message.process));
if (fault) {
  process.env.NODE_OPTIONS = `--import ${new URL('faulty-device.js', import.meta.url)}`;
  process.env.GPU_FAULT = JSON.stringify(fault);
}

const onGpu = { backend: 'gpu', onNotice: (notice) => notices.push(notice) };
const worker = redis && work({ ...onGpu, redis, threads: 1, signal: done.signal });
const run = await sweep(data, {
  ...options,
  ...(redis ? { redis } : onGpu),
  onProgress(progress) {
    reports.push(progress);
    if (progress.done > after) for (const child of children.splice(0)) process.kill(child.pid, signal);
  },
});
done.abort();
await worker;
console.log(JSON.stringify({ notices, progress: reports.at(-1), fits: [...run.table('fits')] }));
