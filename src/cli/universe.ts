// Reads the data of a sweep or an update: one file, or a folder with a file for each series.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isClutter } from '../clutter.js';
import { InputError, type Skipped } from '../index.js';
import { stemOf } from '../stem.js';
import { readData, type Data, type Needed } from './reading.js';

type Given = Parameters<typeof readData>[0];

export const isFolder = (path: string): boolean => {
  try {
    return statSync(path).isDirectory();
  } catch {
    // The reader says what is wrong with it.
    return false;
  }
};

/** A file or column that cannot be read is skipped, unless all are. */
export async function readUniverse(given: Given, needed: Needed): Promise<Data> {
  if (!isFolder(given.file)) return readData(given, { ...needed, skipFaulty: !needed.assets }, true);
  if (needed.assets) throw new InputError('a multivariate model takes its assets from one file, not from a folder');
  const names = readdirSync(given.file)
    .filter((name) => !name.startsWith('.') && !isClutter(name) && !isFolder(join(given.file, name)))
    .sort();
  const [parts, skipped] = [[] as Data[], [] as Skipped[]];
  for (const file of names) {
    const name = stemOf(file);
    try {
      // A run of one series may go on from a file of another name.
      const ends = Object.entries(needed.previous ?? {});
      const end = ends.length === 1 ? ends[0] : ends.find(([series]) => series === name);
      const previous = end && Object.fromEntries([end]);
      const data = await readData({ ...given, file: join(given.file, file) }, { ...needed, previous }, true);
      if (data.series.length > 1)
        throw new InputError('each file of a folder gives one series, so --column takes one name');
      const about = (lines: readonly string[]): string[] => lines.map((line) => `${file}: ${line}`);
      parts.push({
        ...data,
        series: [{ ...data.series[0], name }],
        notes: about(data.notes),
        warnings: about(data.warnings),
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      skipped.push({ name, reason: error.message });
    }
  }
  if (parts.length === 0) throw new InputError(skipped.at(0)?.reason ?? `${given.file} has no files`);
  return {
    series: parts.flatMap(({ series }) => series),
    notes: parts.flatMap(({ notes }) => notes),
    warnings: parts.flatMap(({ warnings }) => warnings),
    measured: parts.every(({ measured }) => measured),
    rvUnits: parts.every(({ rvUnits }) => rvUnits === parts[0].rvUnits) ? parts[0].rvUnits : undefined,
    skipped,
  };
}
