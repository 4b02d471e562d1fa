// Writes a page to the file that the user named.
import { closeSync, existsSync, openSync, readFileSync, statSync, unlinkSync, writeFileSync } from 'node:fs';
import { InputError } from '../index.js';
import { codeOf, retryChanging, retryOpening } from '../retry.js';

/** The failures that choosing another path would mend. */
const PATH_FAULTS: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program is holding it',
  EROFS: 'its folder is read-only',
};

function explaining(path: string, flag: string, write: () => void): void {
  try {
    retryOpening(write);
  } catch (error) {
    const fault = PATH_FAULTS[codeOf(error)];
    throw fault ? new InputError(`cannot write ${path}, as ${fault}. Name another file with --${flag}`) : error;
  }
}

/** A slip of the hand must not replace data, or a run's own file, with a page. */
function checkReplaceable(path: string, flag: string): void {
  if (/\.html?$/i.test(path) || !statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  if (/^\s*($|<!doctype html)/i.test(readFileSync(path, 'latin1'))) return;
  throw new InputError(`${path} exists and is no web page, so it is left as it is. Name another file with --${flag}`);
}

export const save = (path: string, flag: string, page: string): void =>
  explaining(path, flag, () => {
    checkReplaceable(path, flag);
    writeFileSync(path, page);
  });

/** Refuses a path before long work is done for it, and leaves it as it was. */
export function checkWritable(path: string, flag: string): void {
  const existed = existsSync(path);
  explaining(path, flag, () => {
    checkReplaceable(path, flag);
    closeSync(openSync(path, 'a'));
  });
  if (!existed) explaining(path, flag, () => retryChanging(() => unlinkSync(path)));
}
