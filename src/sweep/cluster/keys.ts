// What is kept in Redis. BullMQ carries the jobs, which are small. Samples and results go beside it, as bytes.
// BullMQ's own ways to empty a queue take several steps, and another process can come between them. These take one.
import type { ChainableCommander, Redis } from 'ioredis';

export const QUEUE = 'volsweep';
const PREFIX = `bull:${QUEUE}:`;

/** What a coordinator that never comes back has left behind lasts this long. */
export const KEPT_SECONDS = 24 * 3600;

/** A hash, by the number of the series. */
export const samplesKey = (run: string): string => `${PREFIX}samples:${run}`;
/** A list, which only that run's coordinator reads. */
export const resultsKey = (run: string): string => `${PREFIX}results:${run}`;

/** ioredis gives a batch's errors as values, and a transaction's inside another error. */
export async function runAll(batch: ChainableCommander): Promise<unknown[]> {
  const replies = await batch.exec().catch((error: Error & { previousErrors?: Error[] }) => {
    throw error.previousErrors?.[0] ?? error;
  });
  return (replies ?? []).map(([error, reply]) => {
    if (error) throw error;
    return reply;
  });
}

/**
 * Nobody reads BullMQ's events, but it keeps 10,000 whenever Redis has lost this setting. And an earlier release could
 * leave the queue paused.
 */
export const prepareQueue = (client: Redis): ChainableCommander =>
  client.pipeline().hset(`${PREFIX}meta`, 'opts.maxLenEvents', 0).hdel(`${PREFIX}meta`, 'paused');

const STATES = ['wait', 'active', 'failed'] as const;

export interface Census extends Record<(typeof STATES)[number], string[]> {
  /** Of this run, and not yet read. */
  readonly results: number;
}

/** The ids of all runs' jobs, at one instant. */
export async function takeCensus(client: Redis, run: string): Promise<Census> {
  const batch = client.multi().lrange(`${PREFIX}wait`, 0, -1).lrange(`${PREFIX}active`, 0, -1);
  const replies = await runAll(batch.zrange(`${PREFIX}failed`, '0', '-1').llen(resultsKey(run)));
  const [wait, active, failed, results] = replies as [string[], string[], string[], number];
  return { wait, active, failed, results };
}

/** The result is not an argument, as Lua would copy and hash it. */
const TAKE_BACK = `if redis.call('EXISTS', KEYS[1]) == 0 then redis.call('LTRIM', KEYS[2], 0, -2) end`;

/** The result of a job that has been withdrawn is dropped, as nobody would read or remove it. */
export const pushResult = (client: Redis, run: string, id: string, result: Buffer): Promise<unknown> =>
  runAll(
    client
      .multi()
      .rpush(resultsKey(run), result)
      .expire(resultsKey(run), KEPT_SECONDS)
      .eval(TAKE_BACK, 2, PREFIX + id, resultsKey(run)),
  );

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
  await client.del(samplesKey(run), resultsKey(run));
  await tidyQueue(client);
}
