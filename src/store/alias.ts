// A run that was swept from one file calls its series by a header such as `close`. In a folder, that file names it.
import { roleOf } from '../data/table/headers.js';
import { stemOf } from '../stem.js';
import type { Manifest } from './manifest.js';

/** The other name of the run's first series, if it has one. */
export function aliasOf({ series, source }: Manifest): string | undefined {
  const alias = source && roleOf(series[0].name) ? stemOf(source.file) : undefined;
  return series.some(({ name }) => name === alias) ? undefined : alias;
}
