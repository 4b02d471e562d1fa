// What is kept in Redis. BullMQ carries the jobs, which are small. Samples and blocks go beside it, as bytes.
// BullMQ's own ways to empty a queue take several steps, and another process can come between them. These take one.
import type { ChainableCommander, Redis } from 'ioredis';
import { parcelNames } from './inbox-folder.js';
import { MOST_FILES, type Result } from './messages.js';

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

/** A script, as a full Redis refuses every transaction, even one that only reads. */
const CENSUS = `
  return {
    redis.call('LRANGE', KEYS[1], 0, -1), redis.call('LRANGE', KEYS[2], 0, -1),
    redis.call('ZRANGE', KEYS[3], 0, -1), redis.call('LLEN', KEYS[4])
  }`;

/** The ids of all runs' jobs, at one instant. */
export async function takeCensus(client: Redis, run: string): Promise<Census> {
  const keys = [...STATES.map((state) => PREFIX + state), resultsKey(run)];
  const replies = await client.eval(CENSUS, keys.length, ...keys);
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

/** Drops the files that a killed coordinator was keeping. Those of a result that is still to be read stay. */
export async function dropStrayFiles(client: Redis, run: string): Promise<void> {
  // In this order, as a result is pushed together with its files.
  const [fields, results] = [await client.hkeys(bytesKey(run)), (await client.lrange(resultsKey(run), 0, -1)).join()];
  const stray = fields.filter((field) => field.includes('-') && !results.includes(field.split('-')[0]));
  for (let first = 0; first < stray.length; first += MOST_FILES)
    await dropFiles(client, run, stray.slice(first, first + MOST_FILES));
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

/** A failed job whose run has no data in Redis is abandoned. If its coordinator does live, it finds the job lost. */
const TIDY = `
  for _, id in ipairs(redis.call('ZRANGE', ARGV[1] .. 'failed', 0, -1)) do
    local run = string.match(id, '^run%x+')
    if run and redis.call('EXISTS', ARGV[1] .. 'bytes:' .. run) == 0 then
      redis.call('DEL', ARGV[1] .. id)
      redis.call('ZREM', ARGV[1] .. 'failed', id)
    end
  end
  if redis.call('EXISTS', unpack(KEYS, 1, ${JOB_KEYS.length})) == 0 then redis.call('DEL', unpack(KEYS)) end`;

/** Takes the queue's own keys out of Redis if it has no jobs. */
export function tidyQueue(client: Redis): Promise<unknown> {
  const keys = [...JOB_KEYS, ...OWN_KEYS].map((name) => PREFIX + name);
  return client.eval(TIDY, keys.length, ...keys, PREFIX);
}

export async function removeRun(client: Redis, run: string): Promise<void> {
  // The jobs go first, as no result can come after that.
  await withdraw(client, idsOfRun(await takeCensus(client, run), run));
  await client.del(bytesKey(run), resultsKey(run));
  await tidyQueue(client);
}
