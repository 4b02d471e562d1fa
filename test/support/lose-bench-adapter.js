// Runs a timing study, and ends the study's own adapter process after its first timing there.
// Reads the options as JSON. It must exit by itself.
import { subscribe } from 'node:diagnostics_channel';
import { json } from 'node:stream/consumers';
import { bench } from '../../dist/src/index.js';

let latest;
subscribe('child_process', (message) => (latest = message.process));
const onProgress = ({ done }) => done === 1 && latest.kill('SIGKILL');
console.log(JSON.stringify(await bench({ ...(await json(process.stdin)), backends: ['gpu'], onProgress })));
