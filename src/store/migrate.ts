// Reads what an earlier release stored as the present one would have stored it. The files themselves stay as they are.
import { byKind, storedValuesOf } from '../models/catalog.js';
import type { Migration } from '../models/kind.js';
import type { Refit, Sample } from '../models/design.js';
import type { Settings } from './plan.js';
import type { ColumnFile } from './arrow.js';
import type { Manifest } from './manifest.js';

const migratingModels = (settings: Settings): string[] =>
  byKind(settings).flatMap(({ kind, design }) => (kind.migration ? design.models : []));

/** Gives models the details that they have gained since. */
export function migrateManifest(manifest: Manifest): Manifest {
  const gained = migratingModels(manifest.settings).map((id) => [id, storedValuesOf(id, manifest.settings)]);
  return { ...manifest, models: { ...manifest.models, ...Object.fromEntries(gained) } };
}

/** For one series: gives the columns of a block that it lacks, or holds in an outdated form. */
export function blockMigration(
  { settings, models: layouts }: Manifest,
  sample: Sample,
): (file: ColumnFile, refits: readonly Refit[]) => ReadonlyMap<string, Float64Array> {
  const details = migratingModels(settings).flatMap((id) => layouts[id].details ?? []);
  const known = new Map<number, Map<string, Float64Array>>();
  let migrations: { place: number; migrate: Migration }[] | undefined;

  return (file, refits) => {
    if (details.every((name) => file.has(name))) return new Map();
    const [{ origin: firstOrigin }] = refits;
    const columns = known.get(firstOrigin) ?? new Map<string, Float64Array>();
    if (columns.size > 0) return columns;
    for (const name of details) columns.set(name, new Float64Array(file.rows).fill(NaN));
    const variances = file.numbers('variance');
    const stored = new Map<string, Float64Array>([['variance', variances.slice()]]);
    const read = (name: string): Float64Array => {
      const column = stored.get(name) ?? file.numbers(name);
      stored.set(name, column);
      return column;
    };
    columns.set('variance', variances);
    migrations ??= byKind(settings).flatMap(({ kind: { migration }, design }) =>
      migration
        ? design.models.map((id) => ({ place: settings.models.indexOf(id), migrate: migration(sample, id, design) }))
        : [],
    );
    for (const { place, migrate } of migrations) {
      for (const refit of refits) {
        const rowOf = (day: number): number => (refit.origin - firstOrigin + day) * settings.models.length + place;
        const valuesFrom = migrate(refit, (name) => read(name)[rowOf(0)]);
        for (let day = 0; day < refit.origins; day++) {
          for (const [name, value] of Object.entries(valuesFrom(read('variance')[rowOf(day)])))
            columns.get(name)?.set([value], rowOf(day));
        }
      }
    }
    known.set(firstOrigin, columns);
    return columns;
  };
}
