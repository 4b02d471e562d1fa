// A worker's side of a shared folder: it looks for the run's inbox, and leaves files there.
import { lstat, writeFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { messageOf } from '../../errors.js';
import { inboxPath, newToken, parcelFile } from './inbox-folder.js';
import type { Address } from './messages.js';
import type { Say } from './notices.js';

/** For /data/runs/a under the mount /mnt: /mnt/data/runs/a, /mnt/runs/a, /mnt/a and /mnt. */
function placesOf(path: string, mount: string | undefined): string[] {
  if (mount === undefined) return isAbsolute(path) ? [path] : [];
  const parts = path.split(/[\\/]/).filter((part) => part !== '' && part !== '..');
  return [...parts.map((_, first) => join(mount, ...parts.slice(first))), mount];
}

/** The run's folder on this machine, if it is here and its coordinator is waiting. */
export async function findRun({ path, token }: Address, mount: string | undefined): Promise<string | undefined> {
  for (const folder of placesOf(path, mount)) {
    const inbox = await lstat(inboxPath(folder, token)).catch(() => undefined);
    if (inbox?.isDirectory()) return folder;
  }
  return undefined;
}

/** Gives the parcel's token, or undefined if the files must go through Redis. */
export async function leaveParcel(
  address: Address,
  mount: string | undefined,
  files: readonly Uint8Array[],
  say: Say,
): Promise<string | undefined> {
  const folder = await findRun(address, mount);
  if (folder === undefined) {
    const level = mount === undefined ? 'info' : 'warn';
    return void say(level, `${address.path} is not shared with this worker, so its blocks go through Redis`);
  }
  const [inbox, parcel] = [inboxPath(folder, address.token), newToken()];
  try {
    for (const [place, bytes] of files.entries())
      await writeFile(parcelFile(inbox, parcel, place), bytes, { flag: 'wx', flush: true });
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    return void say('warn', `cannot write in ${folder} (${cause}), so its blocks go through Redis`);
  }
  say('info', `${folder} is shared with this worker, which writes its blocks there`);
  return parcel;
}
