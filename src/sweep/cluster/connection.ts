// The connection to Redis. Its URL may hold a password, so only its host and port are ever shown.
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { InputError } from '../../errors.js';
import type { Notice } from '../../models/preparation.js';

export const QUEUE = 'volsweep';

export interface Connection {
  readonly client: Redis;
  readonly queue: Queue;
  /** Takes the queue's own keys out of Redis if it has no jobs, and disconnects. */
  readonly close: () => Promise<void>;
}

const GOODBYE_MILLISECONDS = 3000;

/** Fails if Redis does not answer now. Once connected, it waits out any later outage. */
export async function connect(url: string, onNotice: (notice: Notice) => void): Promise<Connection> {
  const { host } = new URL(url);
  let [connected, cause, down] = [false, 'it does not answer', false];
  const client = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: (times) => (connected ? Math.min(100 * times, 2000) : null),
  });
  client.on(
    'error',
    (error: NodeJS.ErrnoException) =>
      (cause = error.code ?? (/AUTH|WRONGPASS/.test(error.message) ? 'the password is missing or wrong' : cause)),
  );
  try {
    await client.connect();
    await client.ping();
  } catch {
    client.disconnect();
    throw new InputError(`cannot use Redis at ${host}: ${cause}`);
  }
  connected = true;
  client.on('reconnecting', () => {
    if (!down) onNotice({ level: 'warn', message: `Redis at ${host} is lost; waiting for it to come back` });
    down = true;
  });
  client.on('ready', () => (down = false));
  // Few events are kept, as each would hold a copy of a job's result.
  const queue = new Queue(QUEUE, { connection: client, streams: { events: { maxLen: 0 } } });
  queue.on('error', () => undefined);
  const tidy = async (): Promise<void> => {
    if (Object.values(await queue.getJobCounts()).every((jobs) => jobs === 0)) await queue.obliterate();
    else await queue.trimEvents(0);
  };
  return {
    client,
    queue,
    async close() {
      const timeout = new Promise((resolve) => setTimeout(resolve, GOODBYE_MILLISECONDS).unref());
      // Another coordinator may add a job meanwhile. It then finds the job gone, and adds it again.
      if (!down) await Promise.race([tidy().catch(() => undefined), timeout]);
      connected = false;
      client.removeAllListeners('reconnecting').disconnect();
    },
  };
}
