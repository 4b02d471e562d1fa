// The entry point of the GPU process. A driver that crashes or never lets go takes only this process with it.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { listAdapters, openAdapter, refusals } from './adapter.js';
import type { Watchdog } from './backend.js';
import { emptyCounts } from './counts.js';
import { roomOf } from './data.js';
import { GpuServer } from './server.js';
import { watchThreads } from './threads.js';
import { emptyMeter } from '../meter.js';
import { tuneEngine } from '../../tuning.js';
import { HEARTBEAT_MILLISECONDS, type GpuArguments, type GpuReply, type GpuUsage } from './protocol.js';
import { messageOf } from '../../errors.js';

/** Work may take this long, and longer by its operations at a speed that any adapter of its kind is far above. */
const ROUND_SECONDS = 15;
const LEAST_OPERATIONS_A_SECOND = { hardware: 2e9, software: 2e7 };
/** For all the shaders of a sweep, which wait for one another. */
const COMPILE_SECONDS = 300;
/** gpu.js translates a shader without a break, at over ten times this many characters a second. */
const LEAST_TRANSLATION_SPEED = 5000;

const { device, path, folder } = JSON.parse(process.argv[2]) as GpuArguments;
const [counts, meter, threadSeconds] = [emptyCounts(), emptyMeter(), watchThreads()];
const usage = (): GpuUsage => ({ ...counts, ...meter });
const reply = (message: GpuReply): void => void process.send?.(message);

/** gpu.js appends the whole shader to its errors. */
const fail = (error: unknown): void =>
  reply({ error: messageOf(error).split('\n--- generated')[0].replace(/\s+/g, ' ').slice(0, 500) });

/** The heartbeats that each piece of work has left. A process that is suspended uses up none. */
const deadlines = new Set<{ beats: number; readonly seconds: number }>();

function beat(): void {
  for (const deadline of deadlines)
    if (--deadline.beats < 0) return fail(`the driver has not ended its work within ${Math.round(deadline.seconds)} s`);
  reply({ usage: usage() });
}

const watchdogOf = (software: boolean): Watchdog => ({
  beforeTranslating: (characters) => reply({ usage: usage(), busySeconds: characters / LEAST_TRANSLATION_SPEED }),
  watch(work, operations) {
    const speed = LEAST_OPERATIONS_A_SECOND[software ? 'software' : 'hardware'];
    const seconds = operations === undefined ? COMPILE_SECONDS : ROUND_SECONDS + operations / speed;
    const deadline = { beats: (1000 * seconds) / HEARTBEAT_MILLISECONDS, seconds };
    deadlines.add(deadline);
    return work.finally(() => deadlines.delete(deadline));
  },
});

/** Not before a thread connects, as listing the devices needs none of it. */
async function openServer(software: boolean): Promise<GpuServer> {
  tuneEngine();
  const { GpuBackend } = await import('./backend.js');
  const watchdog = watchdogOf(software);
  return new GpuServer(await watchdog.watch(GpuBackend.open(counts, meter, watchdog), 0), counts, fail);
}

process.on('message', () => reply({ usage: { ...usage(), ...threadSeconds() }, wasAsked: true }));
process.on('disconnect', () => {
  if (folder) rmSync(folder, { recursive: true, force: true });
  process.exit();
});
try {
  const { adapter, limits } = await openAdapter(device).finally(() => reply({ refusals }));
  let server: Promise<GpuServer> | undefined;
  const listener = createServer((socket) => {
    // A thread may end at any time.
    socket.on('error', () => undefined);
    (server ??= openServer(adapter.software)).then((opened) => opened.accept(socket), fail);
  });
  await once(listener.listen(path), 'listening');
  setInterval(beat, HEARTBEAT_MILLISECONDS);
  reply({ adapter, adapters: await listAdapters(), room: roomOf(limits) });
} catch (error) {
  fail(error);
}
