// Who holds a lock, and whether that writer still lives. The whole claim is in the file's name, which appears at once.
import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, openSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { birthOf, bootId, hasEnded, isOnLocalDisk, namespaces, startOf, takeKernelLock } from './processes.js';

export interface Claim {
  readonly pid: number;
  /** Empty where it is not known. */
  readonly birth: string;
  readonly host: string;
  /** Where the id means that process. Release 0.2 did not record it. */
  readonly place?: Place;
}

interface Place {
  /** The boot's id on Linux, and elsewhere the name of the system. */
  readonly boot: string;
  readonly namespaces: string;
  readonly onLocalDisk: boolean;
}

/** Release 0.2 reads the place as part of the host's name, and so respects the lock as another machine's. */
const NAME = /^\.lock-(\d+)-(\d*)-[\da-f]{8}-(.*?)(?:\+(\w+)\+([\d.]*)\+(local|any))?$/;

/** A process's age is known to a second, and FAT keeps a file's time to two. */
const TIME_DOUBT_MILLISECONDS = 5000;

export const ownClaim = (folder: string): Required<Claim> => ({
  pid: process.pid,
  birth: birthOf(process.pid) ?? '',
  host: encodeURIComponent(hostname()),
  place: {
    // A Linux that hides its boot must match no other.
    boot: bootId() ?? (process.platform === 'linux' ? randomUUID().slice(0, 8) : process.platform),
    namespaces: namespaces() ?? '',
    onLocalDisk: isOnLocalDisk(folder),
  },
});

export const nameOf = ({ pid, birth, host, place }: Required<Claim>): string =>
  `.lock-${pid}-${birth}-${randomUUID().slice(0, 8)}-${host}+${place.boot}+${place.namespaces}+${place.onLocalDisk ? 'local' : 'any'}`;

export function parseClaim(name: string): Claim | undefined {
  const [, pid, birth, host, boot, within, disk] = NAME.exec(name) ?? [];
  if (pid === undefined) return undefined;
  const place = boot === undefined ? undefined : { boot, namespaces: within, onLocalDisk: disk === 'local' };
  return { pid: Number(pid), birth, host, place };
}

/** A writer puts a byte in its file once it has the kernel's lock. The file of one that has none stays empty. */
function holdsKernelLock(path: string): boolean | undefined {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch {
    return undefined;
  }
  try {
    const taken = fstatSync(file).size > 0 ? takeKernelLock(file, 'shared') : undefined;
    return taken === undefined ? undefined : !taken;
  } finally {
    closeSync(file);
  }
}

function isRunningHere({ pid, birth }: Claim, touched: number): boolean | undefined {
  if (hasEnded(pid)) return false;
  if (process.platform === 'linux') {
    const found = birthOf(pid);
    return birth === '' || found === undefined ? undefined : found === birth;
  }
  // A process that began after the lock's last beat has only inherited the id.
  const started = startOf(pid);
  return started === undefined || Math.abs(started - touched) < TIME_DOUBT_MILLISECONDS ? undefined : started < touched;
}

/**
 * Undefined if the writer cannot be asked after from here.
 * @param touched the time of the lock's last beat
 */
export function isAlive(claim: Claim, own: Required<Claim>, path: string, touched: number): boolean | undefined {
  const { place, host } = claim;
  const sharesIds =
    host === own.host && (!place || (place.boot === own.place.boot && place.namespaces === own.place.namespaces));
  const running = sharesIds ? isRunningHere(claim, touched) : undefined;
  if (running !== undefined || !place?.onLocalDisk || !own.place.onLocalDisk) return running;
  const holds = holdsKernelLock(path);
  if (holds || place.boot === own.place.boot) return holds;
  // Some containers and virtual machines have a boot's id of their own, so that alone does not prove a restart.
  return touched < Date.now() - 1000 * uptime() ? false : undefined;
}
