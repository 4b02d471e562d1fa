// What the operating system can tell about the process that holds a lock.
import { spawnSync } from 'node:child_process';
import { readFileSync, readlinkSync, statfsSync } from 'node:fs';
import { codeOf } from '../retry.js';

/** PowerShell can take seconds to start. Past this, the question is left open. */
const ASKING_MILLISECONDS = 10_000;

/** Linux's numbers for ext2 to ext4, XFS, Btrfs, ZFS, F2FS, tmpfs and overlay, which one kernel mounts at a time. */
const LOCAL_FILE_SYSTEMS = [0xef53, 0x58465342, 0x9123683e, 0x2fc12fc1, 0xf2f52010, 0x01021994, 0x794c7630];

/** A container or a hardened system may hide any of these facts. */
function ifKnown<Fact>(find: () => Fact): Fact | undefined {
  try {
    return find();
  } catch {
    return undefined;
  }
}

const onLinux = <Fact>(find: () => Fact): Fact | undefined =>
  process.platform === 'linux' ? ifKnown(find) : undefined;

/** On Linux, what tells this start of this kernel from all others. Its containers share it. */
export const bootId = (): string | undefined =>
  onLinux(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').replace(/\W/g, '').slice(0, 16));

/** On Linux, the namespaces within which a process has one id and one time of birth. Older kernels have none for time. */
export const namespaces = (): string | undefined =>
  onLinux(() =>
    [readlinkSync('/proc/self/ns/pid'), ifKnown(() => readlinkSync('/proc/self/ns/time')) ?? '']
      .map((link) => link.replace(/\D/g, ''))
      .join('.'),
  );

/** Linux gives the machine's own namespace of process ids this number. */
const FIRST_NAMESPACE = 'pid:[4026531836]';

export const isInContainer = (): boolean =>
  onLinux(() => readlinkSync('/proc/self/ns/pid') !== FIRST_NAMESPACE) ?? false;

export const isOnLocalDisk = (folder: string): boolean =>
  onLinux(() => LOCAL_FILE_SYSTEMS.includes(statfsSync(folder).type)) ?? false;

/** On Linux, the fields that follow a process's name, unless /proc lists the processes of another namespace. */
const statusOf = (pid: number): string[] | undefined =>
  onLinux(() =>
    readlinkSync('/proc/self') === String(process.pid)
      ? readFileSync(`/proc/${pid}/stat`, 'utf8')
          .replace(/^.*\) /s, '')
          .split(' ')
      : undefined,
  );

/** On Linux, the tick at which a process began, which tells it from a later one with its id. */
export const birthOf = (pid: number): string | undefined => statusOf(pid)?.[19];

export function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return true;
  }
  return statusOf(pid)?.[0] === 'Z';
}

function outputOf(program: string, words: readonly string[]): string {
  const { status, stdout } = spawnSync(program, words, {
    encoding: 'utf8',
    timeout: ASKING_MILLISECONDS,
    windowsHide: true,
  });
  return status === 0 ? stdout.trim() : '';
}

/** When a process began, in milliseconds since 1970. Asking starts a program, so it is kept for a lock in doubt. */
export function startOf(pid: number): number | undefined {
  if (process.platform === 'win32') {
    const script = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CreationDate.ToUniversalTime().ToString('o')`;
    return Date.parse(outputOf('powershell.exe', ['-NoProfile', '-NonInteractive', '-Command', script])) || undefined;
  }
  const elapsed = /^(?:(?:(\d+)-)?(\d+):)?(\d+):(\d+)$/.exec(outputOf('ps', ['-o', 'etime=', '-p', String(pid)]));
  if (!elapsed) return undefined;
  const [days, hours, minutes, seconds] = elapsed.slice(1).map((digits: string | undefined) => Number(digits ?? 0));
  return Date.now() - 1000 * (((days * 24 + hours) * 60 + minutes) * 60 + seconds);
}

/**
 * Takes the kernel's lock on an open file, which lasts until the file is closed or this process dies. Node has no call
 * for it, so the `flock` program takes it on a copy of the descriptor. Gives false if another holds it, and undefined
 * where it cannot be tried.
 */
export function takeKernelLock(descriptor: number, mode: 'exclusive' | 'shared'): boolean | undefined {
  const { status, stderr } = spawnSync('flock', ['-n', mode === 'shared' ? '-s' : '-x', '0'], {
    stdio: [descriptor, 'ignore', 'pipe'],
    timeout: ASKING_MILLISECONDS,
  });
  if (status === 0) return true;
  return status === 1 && stderr.length === 0 ? false : undefined;
}
