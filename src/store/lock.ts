// One writer to a folder at a time. Each announces itself and then looks for others, so two can never both go ahead.
import { closeSync, mkdirSync, openSync, readdirSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.js';
import { retryOpening } from '../retry.js';
import { isAlive, nameOf, ownClaim, parseClaim, type Claim } from './claim.js';
import { inFolder, removeFile } from './files.js';
import { startHeartbeat } from './heartbeat.js';
import { isInContainer, takeKernelLock } from './processes.js';

/** A writer that cannot be asked after counts as dead once it has been silent this long. */
const SILENCE_MILLISECONDS = 600_000;

/** Throws if the lock's writer may be alive. */
function clearIfDead(folder: string, name: string, own: Required<Claim>): void {
  const [claim, path] = [parseClaim(name), join(folder, name)];
  const touched = claim && statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (claim === undefined || touched === undefined) return;
  const alive = isAlive(claim, own, path, touched);
  const left = touched + SILENCE_MILLISECONDS - Date.now();
  const held = `${folder} is being written by process ${claim.pid} on ${claim.host}`;
  if (alive) throw new InputError(`${held}: wait for it, stop it, or choose another folder`);
  if (alive === undefined && left > 0)
    throw new InputError(
      `${held}, which cannot be checked from here: wait for it, or choose another folder. ` +
        `If it has died, its lock clears in ${Math.ceil(left / 60_000)} min, or you can delete ${path}`,
    );
  removeFile(path);
}

/** Gives the function that unlocks it. */
export const lockFolder = (folder: string): (() => void) =>
  inFolder(folder, () => {
    retryOpening(() => mkdirSync(folder, { recursive: true }));
    const own = ownClaim(folder);
    const name = nameOf(own);
    const path = join(folder, name);
    const file = retryOpening(() => openSync(path, 'w'));
    const releases = [() => closeSync(file)];
    const unlock = (): void => {
      for (const release of releases.splice(0)) release();
      inFolder(folder, () => removeFile(path));
    };
    try {
      // Other containers cannot see this process, but they can see the kernel's lock go when it dies.
      // Taking it costs some milliseconds, which a writer outside a container is spared.
      if (own.place.onLocalDisk && isInContainer() && takeKernelLock(file, 'exclusive')) writeSync(file, '\n');
      for (const other of retryOpening(() => readdirSync(folder))) if (other !== name) clearIfDead(folder, other, own);
    } catch (error) {
      unlock();
      throw error;
    }
    releases.push(startHeartbeat(folder, path));
    return unlock;
  });
