// A worker's side of a shared folder: it looks for the run's inbox, and leaves files there.
import { lstat, writeFile } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { messageOf } from '../../errors.js';
import { inboxPath, parcelNames } from './inbox-folder.js';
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

/** Gives whether it could. If not, the files must go through Redis. */
export async function leaveParcel(
  address: Address,
  mount: string | undefined,
  parcel: string,
  files: readonly Uint8Array[],
  say: Say,
): Promise<boolean> {
  const folder = await findRun(address, mount);
  if (folder === undefined) {
    say(
      mount === undefined ? 'info' : 'warn',
      `${address.path} is not shared with this worker, so its blocks go through Redis`,
    );
    return false;
  }
  const inbox = inboxPath(folder, address.token);
  try {
    for (const [place, name] of parcelNames(parcel, files.length).entries())
      await writeFile(join(inbox, name), files[place], { flag: 'wx', flush: true });
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    say('warn', `cannot write in ${folder} (${cause}), so its blocks go through Redis`);
    return false;
  }
  say('info', `${folder} is shared with this worker, which writes its blocks there`);
  return true;
}
