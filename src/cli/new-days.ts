// Reads the data of an update, which goes on from the series that a run has.
import { basename } from 'node:path';
import { InputError } from '../index.js';
import { stemOf } from '../stem.js';
import type { Data, Needed } from './reading.js';
import { isFolder, readUniverse } from './universe.js';

type Given = Parameters<typeof readUniverse>[0] & { readonly add?: boolean };

/** Without `--add`, the columns that the run does not know are not read. */
async function readColumns(given: Given, needed: Needed): Promise<Data> {
  if (!given.add || given.column || needed.assets) return readUniverse(given, needed);
  return readUniverse({ ...given, column: ['all'] }, needed).catch((error: unknown) => {
    // The open, high, low and close of one series are no universe.
    if (error instanceof InputError) return readUniverse(given, needed);
    throw error;
  });
}

export async function readNewDays(given: Given, needed: Needed): Promise<Data> {
  if (isFolder(given.file)) return readUniverse(given, needed);
  const [stem, { previous = {} }] = [stemOf(basename(given.file)), needed];
  const whole = readColumns(given, needed);
  if (Object.keys(previous).length === 1 || !Object.hasOwn(previous, stem)) return whole;
  // It may be one file of a universe's folder, whose first price follows that series' last.
  const isLone = ({ series }: Data): boolean => series.length === 1 && !Object.hasOwn(previous, series[0].name);
  const isOneOfFolder = await whole.then(isLone, () => true);
  return isOneOfFolder ? readUniverse(given, { ...needed, previous: { [stem]: previous[stem] } }) : whole;
}
