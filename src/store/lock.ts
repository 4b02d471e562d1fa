// One writer to a folder at a time. Each announces itself and then looks for others, so two can never both go ahead.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { inFolder } from './files.js';

/** The whole claim is in the file's name, which appears at once. */
const LOCK = /^\.lock-(\d+)-(\d*)-[\da-f]{8}-(.*)$/;
const HEARTBEAT_MILLISECONDS = 30_000;
/** Another machine's process cannot be asked after, so it counts as dead once it has been silent this long. */
const SILENCE_MILLISECONDS = 600_000;

/** On Linux, when a process began, which tells it from a later one with its number. Undefined if it has ended. */
function birthOf(pid: number): string | undefined {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0) ? '' : undefined;
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM' ? '' : undefined;
  }
}

/** Gives the function that unlocks it. */
export function lockFolder(folder: string): () => void {
  const host = encodeURIComponent(hostname());
  const own = `.lock-${process.pid}-${birthOf(process.pid) ?? ''}-${randomUUID().slice(0, 8)}-${host}`;
  const path = join(folder, own);
  inFolder(folder, () => {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, '');
  });
  for (const name of readdirSync(folder)) {
    const [, pid, birth, where] = LOCK.exec(name) ?? [];
    if (pid === undefined || name === own) continue;
    const touched = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const alive = where === host ? birthOf(Number(pid)) === birth : Date.now() - touched < SILENCE_MILLISECONDS;
    rmSync(alive ? path : join(folder, name), { force: true });
    if (alive)
      throw new InputError(
        `${folder} is being written by process ${pid} on ${where}: wait for it, or choose another folder`,
      );
  }
  const heartbeat = setInterval(() => {
    try {
      utimesSync(path, new Date(), new Date());
    } catch {
      // If the folder has gone, the next write says so.
    }
  }, HEARTBEAT_MILLISECONDS).unref();
  return () => {
    clearInterval(heartbeat);
    rmSync(path, { force: true });
  };
}
