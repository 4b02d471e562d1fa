// What is kept in Redis. BullMQ carries the jobs, which are small. Samples and blocks go beside it, as bytes.
// BullMQ's own ways to empty a queue take several steps, and another process can come between them. These take one.
import type { ChainableCommander, Redis } from 'ioredis';
import { parcelNames } from './inbox-folder.js';
import type { Result } from './messages.js';

export const QUEUE = 'volsweep';
const PREFIX = `bull:${QUEUE}:`;

/** What a coordinator that never comes back has left behind lasts this long. */
export const KEPT_SECONDS = 24 * 3600;

/** A hash of the run's samples, by the numbers of their series, and of the files that are on their way. */
export const bytesKey = (run: string): string => `${PREFIX}bytes:${run}`;
/** A list, which only that run's coordinator reads. */
export const resultsKey = (run: string): string => `${PREFIX}results:${run}`;

/** ioredis gives a batch's errors as values, and a transaction's inside another error. */
async function runOnce(batch: ChainableCommander): Promise<unknown[]> {
  const replies = await batch.exec().catch((error: Error & { previousErrors?: Error[] }) => {
    throw error.previousErrors?.[0] ?? error;
  });
  return (replies ?? []).map(([error, reply]) => {
    if (error) throw error;
    return reply;
  });
}

/** After a lost connection ioredis repeats a single command, but gives up a batch that was half answered. */
async function runAll(makeBatch: () => ChainableCommander): Promise<unknown[]> {
  for (;;) {
    try {
      return await runOnce(makeBatch());
    } catch (error) {
      if ((error as Error).name !== 'AbortError') throw error;
    }
  }
}

/**
 * Nobody reads BullMQ's events, but it keeps 10,000 whenever Redis has lost this setting. And an earlier release could
 * leave the queue paused.
 */
export const prepareQueue = (client: Redis): Promise<unknown> =>
  Promise.all([client.hset(`${PREFIX}meta`, 'opts.maxLenEvents', 0), client.hdel(`${PREFIX}meta`, 'paused')]);

export const renewBytes = (client: Redis, run: string): Promise<unknown> => client.expire(bytesKey(run), KEPT_SECONDS);

const STATES = ['wait', 'active', 'failed'] as const;

export interface Census extends Record<(typeof STATES)[number], string[]> {
  /** Of this run, and not yet read. */
  readonly results: number;
}

/** The ids of all runs' jobs, at one instant. */
export async function takeCensus(client: Redis, run: string): Promise<Census> {
  const replies = await runAll(() =>
    client
      .multi()
      .lrange(`${PREFIX}wait`, 0, -1)
      .lrange(`${PREFIX}active`, 0, -1)
      .zrange(`${PREFIX}failed`, '0', '-1')
      .llen(resultsKey(run)),
  );
  const [wait, active, failed, results] = replies as [string[], string[], string[], number];
  return { wait, active, failed, results };
}

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

/** Each file is a value of its own, as Redis spends four times as long on a byte in a value of over 8 MB. */
export const putFile = (client: Redis, run: string, name: string, file: Uint8Array): Promise<unknown> =>
  client.hset(bytesKey(run), name, asBuffer(file));

/** Undefined if any has been lost. */
export async function getFiles(client: Redis, run: string, names: readonly string[]): Promise<Buffer[] | undefined> {
  const files = names.length === 0 ? [] : await client.hmgetBuffer(bytesKey(run), ...names);
  return files.every((file) => file !== null) ? files : undefined;
}

export async function dropFiles(client: Redis, run: string, names: readonly string[]): Promise<void> {
  if (names.length > 0) await client.hdel(bytesKey(run), ...names);
}

/** The files are not its arguments, as Lua would copy and hash them. */
const ANNOUNCE = `
  if redis.call('EXISTS', KEYS[1]) == 1 then
    redis.call('RPUSH', KEYS[2], ARGV[1])
    for at = 2, 3 do redis.call('EXPIRE', KEYS[at], ${KEPT_SECONDS}) end
  else
    for at = 2, #ARGV do redis.call('HDEL', KEYS[3], ARGV[at]) end
  end`;

/** The result of a job that has been withdrawn is dropped, as nobody would read or remove it. */
export function pushResult(client: Redis, run: string, result: Result, files: readonly Uint8Array[]): Promise<unknown> {
  const keys = [PREFIX + result.id, resultsKey(run), bytesKey(run)];
  const fields = parcelNames(result.parcel, files.length);
  // All or nothing, so that a worker that dies leaves no half of it.
  return runAll(() => {
    const batch = client.multi();
    fields.forEach((field, place) => batch.hset(bytesKey(run), field, asBuffer(files[place])));
    return batch.eval(ANNOUNCE, keys.length, ...keys, JSON.stringify(result), ...fields);
  });
}

const WITHDRAW = `
  local prefix = ARGV[1]
  for at = 2, #ARGV do
    local id = ARGV[at]
    redis.call('DEL', prefix .. id, prefix .. id .. ':lock')
    redis.call('LREM', prefix .. 'wait', 0, id)
    redis.call('LREM', prefix .. 'active', 0, id)
    redis.call('ZREM', prefix .. 'failed', id)
    redis.call('SREM', prefix .. 'stalled', id)
  end`;

/** Removes jobs, even from the hands of a worker. */
export const withdraw = (client: Redis, ids: readonly string[]): Promise<unknown> =>
  client.eval(WITHDRAW, 0, PREFIX, ...ids);

export const idsOfRun = (census: Census, run: string): string[] =>
  STATES.flatMap((state) => census[state]).filter((id) => id.startsWith(run));

const JOB_KEYS = [...STATES, 'paused', 'delayed', 'completed'];
const OWN_KEYS = ['meta', 'id', 'events', 'marker', 'stalled', 'stalled-check'];

const TIDY = `
  if redis.call('EXISTS', unpack(KEYS, 1, ${JOB_KEYS.length})) == 0 then redis.call('DEL', unpack(KEYS)) end`;

/** Takes the queue's own keys out of Redis if it has no jobs. */
export function tidyQueue(client: Redis): Promise<unknown> {
  const keys = [...JOB_KEYS, ...OWN_KEYS].map((name) => PREFIX + name);
  return client.eval(TIDY, keys.length, ...keys);
}

export async function removeRun(client: Redis, run: string): Promise<void> {
  // The jobs go first, as no result can come after that.
  await withdraw(client, idsOfRun(await takeCensus(client, run), run));
  await client.del(bytesKey(run), resultsKey(run));
  await tidyQueue(client);
}
