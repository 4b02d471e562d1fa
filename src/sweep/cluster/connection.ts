// The connection to Redis. Its URL may hold a password, so only its host and port are ever shown.
import { Redis } from 'ioredis';
import { InputError } from '../../errors.js';
import { unlessAborted } from '../schedule.js';
import type { Say } from './notices.js';
import { cannotUse, explainReply, isReply } from './redis-faults.js';

export interface Connection {
  readonly client: Redis;
  readonly host: string;
  /** The server's limit on its memory, if it has one and tells it. */
  readonly mostBytes: number;
  /** Aborted, with the cause, if Redis turns a later connection away for good. Commands in hand would wait for ever. */
  readonly refused: AbortSignal;
  /** Does the last work, if Redis is there and is quick about it, and disconnects. */
  readonly close: (last: (client: Redis) => Promise<unknown>) => Promise<void>;
}

/** BullMQ needs streams. */
const OLDEST_VERSION = 5;
/** As long as ioredis waits for the socket. It would wait for ever for a first answer. */
const GREETING_MILLISECONDS = 10_000;
const GOODBYE_MILLISECONDS = 3000;
/** ioredis's code for "connect again, and repeat the command". */
const REPEAT = 2;

/** Whatever becomes of the work, and without keeping the process alive. */
export const atMost = (milliseconds: number, work: Promise<unknown>): Promise<unknown> =>
  unlessAborted(work, AbortSignal.timeout(milliseconds)).catch(() => undefined);

function isDecodable(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

function hostOf(url: string): string {
  const { host, username, password, pathname, search, hash } = new URL(url);
  // With an @ after the host, what was taken for the host is a part of the password.
  if (![username, password].every(isDecodable) || `${pathname}${search}${hash}`.includes('@'))
    throw new InputError("in the Redis URL's user and password, write % as %25, / as %2F, ? as %3F and # as %23");
  if (!/^\/?\d*$/.test(pathname)) throw new InputError("the Redis URL's path must be the number of a database");
  return host;
}

/** Gives `mostBytes`. BullMQ's own check writes to the console, and cannot do without INFO, which many ACLs forbid. */
async function checkServer(client: Redis, host: string, say: Say): Promise<number> {
  const info = await client.info().catch((error: unknown) => {
    if (isReply(error)) return '';
    throw error;
  });
  const read = (field: string): string | undefined => new RegExp(`^${field}:(\\S+)`, 'm').exec(info)?.[1];
  const [version = '', policy = 'noeviction'] = [read('redis_version'), read('maxmemory_policy')];
  if (parseInt(version) < OLDEST_VERSION)
    throw new InputError(cannotUse(host, `it is version ${version}, and volsweep needs ${OLDEST_VERSION} or later`));
  if (policy !== 'noeviction')
    say('warn', `Redis at ${host} has the eviction policy ${policy}, so it may drop jobs when full: set noeviction`);
  return Number(read('maxmemory')) || Infinity;
}

/** Fails if Redis does not answer now. Once connected, it waits out any later outage. */
export async function connect(url: string, say: Say, signal: AbortSignal | undefined): Promise<Connection> {
  const host = hostOf(url);
  let isConnected = false;
  let mostBytes: number;
  let firstError: NodeJS.ErrnoException | undefined;
  const client = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    // It needs INFO too. Its one use, to wait for a server that is loading its data, is served below.
    enableReadyCheck: false,
    retryStrategy: (times) => (isConnected ? Math.min(100 * times, 2000) : null),
    // After a failover, a new connection may reach the new primary.
    reconnectOnError: ({ message }) => (/^(LOADING|BUSY) /.test(message) ? REPEAT : /READONLY/.test(message)),
  });
  const refusal = new AbortController();
  client.on('error', (error) => {
    firstError ??= error;
    const fault = isReply(error) && explainReply(host, error);
    if (fault instanceof InputError) refusal.abort(fault);
  });
  try {
    const patience = AbortSignal.timeout(GREETING_MILLISECONDS);
    await unlessAborted(unlessAborted(client.connect(), patience), signal);
    // ioredis goes on in database 0 if it cannot select the one that was named.
    if (isReply(firstError)) throw firstError;
    isConnected = true;
    client.on('reconnecting', () => say('warn', `Redis at ${host} is lost or not ready; waiting for it to come back`));
    mostBytes = await unlessAborted(checkServer(client, host, say), signal);
  } catch (error) {
    client.disconnect();
    signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    if (isReply(firstError)) throw explainReply(host, firstError);
    throw new InputError(cannotUse(host, firstError?.code ?? 'it does not answer'));
  }
  const warnOfKeys = (error: unknown): void => {
    const fault = isReply(error) && explainReply(host, error);
    // A lasting refusal is the message that the command ends with.
    if (fault && !(fault instanceof InputError)) say('warn', `${fault.message}; keys may be left there`);
  };
  return {
    client,
    host,
    mostBytes,
    refused: refusal.signal,
    async close(last) {
      client.removeAllListeners('reconnecting');
      // Whatever is left behind expires, or goes with the next to leave.
      if (client.status === 'ready') await atMost(GOODBYE_MILLISECONDS, last(client).catch(warnOfKeys));
      isConnected = false;
      client.disconnect();
    },
  };
}
