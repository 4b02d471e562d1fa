// Where a run's files are kept: in a folder, or in memory.
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { InputError } from '../errors.js';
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
    const fault = PATH_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw fault ? new InputError(`cannot use ${folder} as a run folder: ${fault}`) : error;
  }
}

export function filesInFolder(folder: string): Files {
  const guarded = <Result>(action: () => Result): Result => inFolder(folder, action);
  const write = (path: string, bytes: Uint8Array): void => {
    const target = join(folder, path);
    const partial = join(folder, partialPath(path, process.pid));
    mkdirSync(dirname(target), { recursive: true });
    const file = openSync(partial, 'w');
    try {
      writeFileSync(file, bytes);
      fsyncSync(file);
    } catch (error) {
      rmSync(partial, { force: true });
      throw error;
    } finally {
      closeSync(file);
    }
    renameSync(partial, target);
  };
  return {
    name: folder,
    changedAt: (path) => guarded(() => statSync(join(folder, path), { throwIfNoEntry: false })?.ctimeMs),
    has: (path) => existsSync(join(folder, path)),
    read: (path) => guarded(() => aligned(readFileSync(join(folder, path)))),
    write: (path, bytes) => guarded(() => write(path, bytes)),
    list: (subfolder) =>
      statSync(join(folder, subfolder), { throwIfNoEntry: false })?.isDirectory()
        ? readdirSync(join(folder, subfolder), { withFileTypes: true })
            .filter((entry) => entry.isFile())
            .map(({ name }) => posix.join(subfolder, name))
        : [],
    remove: (path) => rmSync(join(folder, path), { force: true }),
    isEmpty: () => !existsSync(folder) || guarded(() => readdirSync(folder).every(isLeftOver)),
  };
}
