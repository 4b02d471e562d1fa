// The manifest: what a run was made from. docs/runs.md describes the format.
import { createHash } from 'node:crypto';
import type { Skipped } from '../data/series.js';
import { InputError } from '../errors.js';
import { storedValuesOf } from '../models/catalog.js';
import type { StoredValues } from '../models/kind.js';
import type { Sample } from '../models/design.js';
import { describePlugin, findMissingPlugin } from '../models/plugins.js';
import { VERSION } from '../version.js';
import { isSource, type Source } from './source.js';
import { refitsPerBlock, type Settings } from './plan.js';

const FORMAT = 'volsweep-run';
const FORMAT_VERSION = 1;

export interface SeriesEntry extends Pick<Sample, 'units' | 'lastPrice' | 'assetPrices'> {
  readonly name: string;
  readonly rows: number;
  /** SHA-256 of the returns, any other columns and the dates. */
  readonly sha256: string;
  /** Null if the series has no dates. */
  readonly lastDate?: string | null;
}

export interface Manifest {
  readonly format: typeof FORMAT;
  readonly formatVersion: number;
  /** The version of volsweep that began the run. */
  readonly version: string;
  /** Where it was begun. Each fit records where it was made. */
  readonly backend: 'cpu' | 'gpu' | 'cluster';
  readonly refitsPerBlock: number;
  readonly settings: Settings;
  readonly models: Readonly<Record<string, StoredValues>>;
  readonly series: readonly SeriesEntry[];
  readonly skipped: readonly Skipped[];
  readonly source?: Source;
  /** What the sweep warned of as it matched the models to the data. */
  readonly warnings?: readonly string[];
  /** In a run that `risk` made: the options that its answer was asked with. */
  readonly risk?: object;
}

export const sha256 = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

/** Of the rows from `first` up to `stop`. */
export function hashOf(
  { returns, dates, columns = {} }: Omit<Sample, 'name'>,
  first = 0,
  stop = returns.length,
): string {
  const hash = createHash('sha256');
  for (const values of [
    returns,
    ...Object.keys(columns)
      .sort()
      .map((name) => columns[name]),
  ]) {
    hash.update((values instanceof Float64Array ? values : Float64Array.from(values)).subarray(first, stop));
  }
  return hash.update(dates?.slice(first, stop).join() ?? '').digest('hex');
}

export function describeSeries(sample: Sample): SeriesEntry {
  const { name, returns, units, lastPrice, assetPrices } = sample;
  const lastDate = sample.dates?.at(-1) ?? null;
  return { name, rows: returns.length, sha256: hashOf(sample), lastDate, units, lastPrice, assetPrices };
}

export function createManifest(
  settings: Settings,
  series: readonly Sample[],
  backend: Manifest['backend'],
  history: Pick<Manifest, 'skipped' | 'source' | 'warnings'>,
): Manifest {
  return {
    format: FORMAT,
    formatVersion: FORMAT_VERSION,
    version: VERSION,
    backend,
    refitsPerBlock: refitsPerBlock(settings),
    settings,
    models: Object.fromEntries(settings.models.map((id) => [id, storedValuesOf(id, settings)])),
    series: series.map(describeSeries),
    ...history,
  };
}

function isWhole({
  settings,
  models,
  series,
  skipped,
  source,
  warnings = [],
  risk = {},
  refitsPerBlock: blockSize,
}: Manifest): boolean {
  const isHash = (value: string): boolean => /^[\da-f]{64}$/.test(value);
  const isCount = (value: number): boolean => Number.isInteger(value) && value > 0;
  return (
    isCount(settings?.window) &&
    isCount(settings.refitEvery) &&
    Array.isArray(settings.models) &&
    settings.models.every((id) => typeof id === 'string') &&
    blockSize === refitsPerBlock(settings) &&
    settings.models.every((id) => Array.isArray(models?.[id]?.parameters) && Number.isInteger(models[id].k)) &&
    Array.isArray(settings.plugins ?? []) &&
    (settings.plugins ?? []).every((plugin) => typeof plugin?.name === 'string' && isHash(plugin.sha256)) &&
    Array.isArray(skipped) &&
    Array.isArray(warnings) &&
    risk?.constructor === Object &&
    (source === undefined || isSource(source)) &&
    Array.isArray(series) &&
    series.every(
      (entry) => typeof entry?.name === 'string' && isHash(entry.sha256) && isCount(entry.rows - settings.window + 1),
    )
  );
}

/** @param where the run's folder, for messages */
export function parseManifest(bytes: Uint8Array, where: string): Manifest {
  let manifest: Manifest | null;
  try {
    manifest = JSON.parse(new TextDecoder().decode(bytes)) as Manifest | null;
  } catch {
    throw new InputError(`${where} is not a run, or is damaged: its manifest.json is not valid JSON`);
  }
  if (manifest?.format !== FORMAT)
    throw new InputError(`${where} is not a run: its manifest.json belongs to something else`);
  if (manifest.formatVersion !== FORMAT_VERSION) {
    throw new InputError(
      `${where} has format version ${manifest.formatVersion}, and this volsweep reads version ${FORMAT_VERSION}: upgrade it`,
    );
  }
  if (!isWhole(manifest)) throw new InputError(`${where} is damaged: its manifest.json has missing or invalid fields`);
  return manifest;
}

/** What stops a stored run from being resumed as the wanted one. */
export function differences(stored: Manifest, wanted: Manifest): string[] {
  const found: string[] = [];
  const compare = (what: string, before: unknown, now: unknown): void => {
    if (before !== now) found.push(`${what} was ${String(before)} and is now ${String(now)}`);
  };
  compare('window', stored.settings.window, wanted.settings.window);
  compare('expanding', stored.settings.expanding, wanted.settings.expanding);
  compare('refit-every', stored.settings.refitEvery, wanted.settings.refitEvery);
  compare('starts', stored.settings.starts, wanted.settings.starts);
  compare('the regressors', stored.settings.regressors?.join(), wanted.settings.regressors?.join());
  compare('the assets', stored.settings.assets?.join(), wanted.settings.assets?.join());
  compare('start-up', stored.settings.startUp ?? 'window', wanted.settings.startUp ?? 'window');
  const [was, is] = [stored.settings, wanted.settings];
  if (findMissingPlugin(was, is) ?? findMissingPlugin(is, was))
    compare(
      'the plugin',
      ...([was, is].map(({ plugins }) => plugins?.map(describePlugin).join(' with ') ?? 'none') as [string, string]),
    );
  compare('jump-level', stored.settings.jumpLevel, wanted.settings.jumpLevel);
  const [before, now] = [stored.settings.models, wanted.settings.models];
  const changed = [...before, ...now].find((id) => before.includes(id) !== now.includes(id));
  if (changed) found.push(`the models differ (${before.length} before, ${now.length} now; ${changed} is in only one)`);
  const names = ({ series }: Manifest): string => series.map(({ name }) => JSON.stringify(name)).join(', ');
  compare('the series', names(stored), names(wanted));
  for (const { name, rows, sha256: hash, units } of wanted.series) {
    const old = stored.series.find((entry) => entry.name === name);
    if (old?.sha256 === hash && JSON.stringify(old.units) !== JSON.stringify(units))
      found.push(`the units of ${JSON.stringify(name)} differ`);
    if (old && old.sha256 !== hash) {
      const how =
        old.rows === rows ? 'other values or dates' : `${old.rows} returns before, ${rows} now; update adds new days`;
      found.push(`the data of ${JSON.stringify(name)} differs (${how})`);
    }
  }
  return found;
}
