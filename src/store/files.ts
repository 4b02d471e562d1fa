// Where a run's files are kept: in a folder, or in memory.
import { randomInt } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { isClutter } from '../clutter.js';
import { InputError } from '../errors.js';
import { codeOf, retryChanging, retryOpening } from '../retry.js';
import { renewLock } from './heartbeat.js';
import { isPartial, partialPath } from './paths.js';

export interface Files {
  /** For messages. */
  readonly name: string;
  has(path: string): boolean;
  read(path: string): Uint8Array;
  /** When the file was last written or replaced, in milliseconds. Undefined if it is absent. */
  changedAt(path: string): number | undefined;
  /** The file appears whole or not at all. */
  write(path: string, bytes: Uint8Array): void;
  isEmpty(): boolean;
  /** The paths of the plain files in a subfolder, or at the top for ''. */
  list(subfolder: string): string[];
  remove(path: string): void;
}

export function filesInMemory(): Files {
  const contents = new Map<string, Uint8Array>();
  const writes = new Map<string, number>();
  let clock = 0;
  return {
    name: 'the run',
    changedAt: (path) => (contents.has(path) ? writes.get(path) : undefined),
    has: (path) => contents.has(path),
    read: (path) => contents.get(path) ?? new Uint8Array(),
    write(path, bytes) {
      contents.set(path, bytes);
      writes.set(path, ++clock);
    },
    isEmpty: () => contents.size === 0,
    list: (subfolder) => [...contents.keys()].filter((path) => posix.dirname(path) === (subfolder || '.')),
    remove: (path) => void contents.delete(path),
  };
}

/** Faults in the path that the user gave, as opposed to those of the machine, such as a full disk. */
const PATH_FAULTS: Readonly<Record<string, string | undefined>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program is holding a file in it',
  EROFS: 'the file system is read-only',
  ENOTDIR: 'it is a file, or lies inside one',
  EEXIST: 'a file is in the way',
  ENOENT: 'a part of it is missing',
  ENAMETOOLONG: 'the name is too long',
};

/** A small file comes as a slice of a shared pool, at an offset that arrays of doubles may not start from. */
const aligned = (bytes: Buffer): Uint8Array =>
  bytes.byteOffset === 0 ? new Uint8Array(bytes.buffer, 0, bytes.length) : new Uint8Array(bytes);

/** What a writer leaves behind if it is killed: a half-written file, or its lock. */
const isLeftOver = (name: string): boolean => isPartial(name) || name.startsWith('.lock-');

/** Gives a fault of the folder's path as the user's. */
export function inFolder<Result>(folder: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const fault = PATH_FAULTS[codeOf(error)];
    throw fault ? new InputError(`cannot use ${folder} as a run folder: ${fault}`) : error;
  }
}

/** An absent file is no fault. */
export function removeFile(path: string): void {
  try {
    retryChanging(() => unlinkSync(path));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}

/** Threads share a process id, and machines repeat them, so a partial file is numbered at random. Node draws up to this. */
const PARTIAL_NUMBERS = 2 ** 48 - 1;

function writeWhole(folder: string, path: string, bytes: Uint8Array): void {
  const target = join(folder, path);
  const partial = join(folder, partialPath(path, randomInt(PARTIAL_NUMBERS)));
  retryOpening(() => mkdirSync(dirname(target), { recursive: true }));
  const file = retryOpening(() => openSync(partial, 'wx'));
  try {
    try {
      writeFileSync(file, bytes);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    retryChanging(() => {
      renewLock(folder);
      renameSync(partial, target);
    });
  } catch (error) {
    try {
      removeFile(partial);
    } catch {
      // The first fault is the one to report, and the next writer prunes the file.
    }
    throw error;
  }
}

export function filesInFolder(folder: string): Files {
  const opening = <Result>(action: () => Result): Result => inFolder(folder, () => retryOpening(action));
  return {
    name: folder,
    changedAt: (path) => opening(() => statSync(join(folder, path), { throwIfNoEntry: false })?.ctimeMs),
    has: (path) => existsSync(join(folder, path)),
    read: (path) => opening(() => aligned(readFileSync(join(folder, path)))),
    write: (path, bytes) => inFolder(folder, () => writeWhole(folder, path, bytes)),
    list: (subfolder) =>
      opening(() =>
        statSync(join(folder, subfolder), { throwIfNoEntry: false })?.isDirectory()
          ? readdirSync(join(folder, subfolder), { withFileTypes: true })
              .filter((entry) => entry.isFile())
              .map(({ name }) => posix.join(subfolder, name))
          : [],
      ),
    remove(path) {
      renewLock(folder);
      inFolder(folder, () => removeFile(join(folder, path)));
    },
    isEmpty: () =>
      !existsSync(folder) || opening(() => readdirSync(folder)).every((name) => isLeftOver(name) || isClutter(name)),
  };
}
