// Sweeps on the GPU, and ends the sweep's own GPU process once more than `after` fits are done.
// Reads { data, options, after } as JSON. It must exit by itself.
import { subscribe } from 'node:diagnostics_channel';
import { json } from 'node:stream/consumers';
import { sweep } from '../../dist/src/index.js';

const { data, options, after } = await json(process.stdin);
const [children, notices, reports] = [[], [], []];
subscribe('child_process', (message) => children.push(message.process));

const run = await sweep(data, {
  ...options,
  backend: 'gpu',
  onNotice: (notice) => notices.push(notice),
  onProgress(progress) {
    reports.push(progress);
    if (progress.done > after) for (const child of children.splice(0)) process.kill(child.pid, 'SIGKILL');
  },
});
console.log(JSON.stringify({ notices, progress: reports.at(-1), fits: [...run.table('fits')] }));
