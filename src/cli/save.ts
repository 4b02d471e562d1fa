// Writes a page to the file that the user named.
import { closeSync, existsSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { InputError } from '../index.js';

/** The failures that choosing another path would mend. */
const PATH_FAULTS: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'its folder is read-only',
};

function explaining(path: string, flag: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    const fault = PATH_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw fault ? new InputError(`cannot write ${path}, as ${fault}. Name another file with --${flag}`) : error;
  }
}

export const save = (path: string, flag: string, page: string): void =>
  explaining(path, flag, () => writeFileSync(path, page));

/** Refuses a path before long work is done for it, and leaves it as it was. */
export function checkWritable(path: string, flag: string): void {
  const existed = existsSync(path);
  explaining(path, flag, () => closeSync(openSync(path, 'a')));
  if (!existed) rmSync(path);
}
