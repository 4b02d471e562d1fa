// A zip archive: an xlsx workbook, or one text file.
import { unzipSync, type UnzipFileInfo } from 'fflate';
import { InputError } from '../../errors.js';
import { quoteAll } from './cells.js';
import { MOST_HELD_BYTES, sizeError } from './limits.js';

/** Gives the one file in the archive, or nothing if the archive is a workbook. */
export function unpackZip(bytes: Buffer): Buffer | undefined {
  const entries: UnzipFileInfo[] = [];
  // The filter sees every entry, and by refusing them all it lists the archive without unpacking it.
  unzipSync(bytes, { filter: (entry) => entries.push(entry) < 0 });
  if (entries.reduce((sum, { originalSize }) => sum + originalSize, 0) > MOST_HELD_BYTES)
    throw sizeError(MOST_HELD_BYTES);
  const names = entries.map(({ name }) => name).filter((name) => !/\/$|^__MACOSX\//.test(name));
  if (names.includes('xl/workbook.xml')) return undefined;
  if (names.length !== 1) throw new InputError(`the archive holds ${quoteAll(names)}; give one CSV or xlsx file`);
  return Buffer.from(unzipSync(bytes, { filter: ({ name }) => name === names[0] })[names[0]]);
}
