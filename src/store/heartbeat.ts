// Keeps this thread's locks fresh, and stops a writer that has lost its lock.
import { utimesSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { codeOf } from '../retry.js';

/** Twenty beats fit in the silence after which a writer counts as dead. */
const HEARTBEAT_MILLISECONDS = 30_000;

const locksByFolder = new Map<string, string>();

/** Gives whether the lock is still there. */
function touch(lock: string): boolean {
  try {
    utimesSync(lock, new Date(), new Date());
    return true;
  } catch (error) {
    // Any other fault costs only this beat.
    return codeOf(error) !== 'ENOENT';
  }
}

/** Gives the function that stops it. */
export function startHeartbeat(folder: string, lock: string): () => void {
  const [key, path] = [resolve(folder), resolve(lock)];
  locksByFolder.set(key, path);
  touch(path);
  const timer = setInterval(() => touch(path), HEARTBEAT_MILLISECONDS).unref();
  return () => {
    clearInterval(timer);
    if (locksByFolder.get(key) === path) locksByFolder.delete(key);
  };
}

/**
 * Comes before each change to a folder. No timer fires during long synchronous work, so this beats too. And a writer
 * that was suspended until another took it for dead must not write beside that one.
 */
export function renewLock(folder: string): void {
  const lock = locksByFolder.get(resolve(folder));
  if (lock === undefined || touch(lock)) return;
  throw new InputError(
    `the lock on ${folder} was removed, so another process may be writing there. Run the command again once none is`,
  );
}
