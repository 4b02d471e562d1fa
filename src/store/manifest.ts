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
/** Only a compact run needs the second, so that earlier releases still open any other. */
const [FULL_VERSION, COMPACT_VERSION] = [1, 2];

export interface SeriesEntry extends Pick<Sample, 'units' | 'lastPrice' | 'assetPrices'> {
  readonly name: string;
  readonly rows: number;
  /** SHA-256 of the returns, any other columns and the dates. */
  readonly sha256: string;
  /** Null if the series has no dates. */
  readonly lastDate?: string | null;
  /** The options that updates gave for this series alone. */
  readonly remembered?: object;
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
  /** In a run that `risk` made: the options that its answer was asked with, as updates have changed them. */
  readonly risk?: object;
  /** In any other: the options that updates gave for all its series. */
  readonly remembered?: object;
  /** The names that updates are not to miss: of series that have ended, or that the run does not have. */
  readonly retired?: readonly string[];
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

function describeSeries(sample: Sample): SeriesEntry {
  const { name, returns, units, lastPrice, assetPrices } = sample;
  const lastDate = sample.dates?.at(-1) ?? null;
  return { name, rows: returns.length, sha256: hashOf(sample), lastDate, units, lastPrice, assetPrices };
}

/** With some series' data replaced, and with those added whose numbers follow the last. */
export function withSamples(manifest: Manifest, samples: ReadonlyMap<number, Sample>): Manifest {
  const series = [...manifest.series];
  for (const [index, sample] of samples) series[index] = { ...series.at(index), ...describeSeries(sample) };
  const added = new Set(series.slice(manifest.series.length).map(({ name }) => name));
  return { ...manifest, series, skipped: manifest.skipped.filter(({ name }) => !added.has(name)) };
}

export function createManifest(
  settings: Settings,
  series: readonly Sample[],
  backend: Manifest['backend'],
  history: Pick<Manifest, 'skipped' | 'source' | 'warnings'>,
): Manifest {
  return {
    format: FORMAT,
    formatVersion: settings.compact ? COMPACT_VERSION : FULL_VERSION,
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
  formatVersion,
  settings,
  models,
  series,
  skipped,
  source,
  warnings = [],
  risk = {},
  remembered = {},
  retired = [],
  refitsPerBlock: blockSize,
}: Manifest): boolean {
  const isHash = (value: string): boolean => /^[\da-f]{64}$/.test(value);
  const isCount = (value: number): boolean => Number.isInteger(value) && value > 0;
  return (
    isCount(settings?.window) &&
    isCount(settings.refitEvery) &&
    settings.compact === (formatVersion === COMPACT_VERSION || undefined) &&
    Array.isArray(settings.models) &&
    settings.models.every((id) => typeof id === 'string') &&
    blockSize === refitsPerBlock(settings) &&
    settings.models.every((id) => Array.isArray(models?.[id]?.parameters) && Number.isInteger(models[id].k)) &&
    Array.isArray(settings.plugins ?? []) &&
    (settings.plugins ?? []).every((plugin) => typeof plugin?.name === 'string' && isHash(plugin.sha256)) &&
    Array.isArray(skipped) &&
    Array.isArray(warnings) &&
    Array.isArray(retired) &&
    (source === undefined || isSource(source)) &&
    Array.isArray(series) &&
    series.every(
      (entry) => typeof entry?.name === 'string' && isHash(entry.sha256) && isCount(entry.rows - settings.window + 1),
    ) &&
    [risk, remembered, ...series.map((entry) => entry.remembered ?? {})].every((kept) => kept?.constructor === Object)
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
  if (manifest.formatVersion !== FULL_VERSION && manifest.formatVersion !== COMPACT_VERSION) {
    throw new InputError(
      `${where} has format version ${manifest.formatVersion}, and this volsweep reads versions ${FULL_VERSION} and ${COMPACT_VERSION}: upgrade it`,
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
  compare('compact', stored.settings.compact ?? false, wanted.settings.compact ?? false);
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
