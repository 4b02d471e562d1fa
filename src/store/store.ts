// A run's manifest, data and blocks.
import type { BackendName } from '../backends/backend.js';
import { InputError } from '../errors.js';
import type { FitStatus } from '../fit/status.js';
import { blockingOf } from '../models/catalog.js';
import type { Sample } from '../models/design.js';
import { nonEmptyList } from '../options.js';
import { suggestion } from '../suggest.js';
import { WARNING_COLUMN, type Block } from './block.js';
import { Checkpoint } from './checkpoint.js';
import { countBlocks, planBlock, type Settings } from './plan.js';
import { ArrowFile, type ColumnFile } from './arrow.js';
import { CompactFile } from './compact.js';
import { checkOf, contentPaths, encodeBlockFiles, writeBlockFiles, type BlockFiles } from './block-files.js';
import { decodeSample, encodeSample } from './encode.js';
import { filesInFolder, filesInMemory, type Files } from './files.js';
import { lockFolder } from './lock.js';
import { differences, hashOf, parseManifest, type Manifest } from './manifest.js';
import { blockMigration, migrateManifest } from './migrate.js';
import { blockPath, checkPath, dataPath, listPath, MANIFEST } from './paths.js';
import { prune } from './prune.js';
import {
  appendPublished,
  markUnchecked,
  progressIn,
  readPublished,
  type Pending,
  type Publication,
} from './published.js';

const dataPathOf = ({ series }: Manifest, index: number): string => dataPath(index, series[index].sha256);
const toBytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** Some 20 MB. */
const MOST_FRESH_ROWS = 500_000;

export class RunStore {
  private cached: { readonly index: number; readonly series: Sample } | undefined;
  private readonly migrations = new WeakMap<Sample, ReturnType<typeof blockMigration>>();
  /** Blocks just written, without their parameters, until they are first read. A sweep's summary needs them all. */
  private readonly fresh = new Map<string, Block>();
  private readonly lastDates = new Map<string, string | undefined>();

  private constructor(
    private readonly files: Files,
    public manifest: Manifest,
    readonly folder: string | undefined,
    /** What the manifest was read from or written as. */
    private manifestBytes: Uint8Array = new Uint8Array(),
    private readonly selection?: readonly string[],
  ) {}

  static open(folder: string): RunStore {
    const files = filesInFolder(folder);
    if (!files.has(MANIFEST)) throw new InputError(`${folder} is not a run: it has no ${MANIFEST}`);
    const bytes = files.read(MANIFEST);
    return new RunStore(files, migrateManifest(parseManifest(bytes, folder)), folder, bytes);
  }

  /** Begins a run, or takes up the same one, and locks it. Whatever else is in the folder is left as it is, and refused. */
  static create(
    folder: string | undefined,
    manifest: Manifest,
    all: readonly Sample[],
  ): { store: RunStore; unlock: () => void } {
    const store = new RunStore(folder === undefined ? filesInMemory() : filesInFolder(folder), manifest, folder);
    const { files } = store;
    if (files.has(MANIFEST)) parseManifest(files.read(MANIFEST), files.name);
    else if (!files.isEmpty())
      throw new InputError(`${files.name} is not empty and is not a run. Choose another folder`);
    const unlock = store.lock();
    try {
      const found = differences(store.manifest, manifest);
      if (found.length > 0)
        throw new InputError(`${files.name} holds another run: ${found.join('; ')}. Choose another folder`);
      if (!files.has(MANIFEST)) store.writeManifest(manifest);
      all.forEach((sample, index) => {
        const [path, bytes] = [dataPathOf(manifest, index), encodeSample(sample)];
        if (!files.has(path) || Buffer.compare(files.read(path), bytes) !== 0) files.write(path, bytes);
      });
      return { store, unlock };
    } catch (error) {
      unlock();
      throw error;
    }
  }

  /** The same run, with only these of its series in `places`. */
  select(names: readonly string[]): RunStore {
    const all = this.places.map((index) => this.manifest.series[index].name);
    for (const name of nonEmptyList('series', names)) {
      if (all.includes(name)) continue;
      const left = this.manifest.skipped.find((entry) => entry.name === name);
      const why = left ? `, as it was left out: ${left.reason}` : suggestion(String(name), all);
      throw new InputError(`the run has no series ${JSON.stringify(name)}${why}`);
    }
    return new RunStore(this.files, this.manifest, this.folder, this.manifestBytes, [...names]);
  }

  /** The numbers of the series that are to be read, in the run's order. */
  get places(): number[] {
    const { series } = this.manifest;
    return [...series.keys()].filter((index) => this.selection?.includes(series[index].name) ?? true);
  }

  /** Undefined if the series has no dates, or its data is damaged. */
  lastDateOf(index: number): string | undefined {
    const { lastDate } = this.manifest.series[index];
    if (lastDate !== undefined) return lastDate ?? undefined;
    // Release e6ece9e did not note it.
    const key = dataPathOf(this.manifest, index);
    if (!this.lastDates.has(key))
      this.lastDates.set(key, this.findDamage(index) ? undefined : this.readSeries(index).dates?.at(-1));
    return this.lastDates.get(key);
  }

  /** The latest date of any series, selected or not. A retired one counts only if all are. */
  get lastDate(): string | undefined {
    const { series, retired = [] } = this.manifest;
    const active = [...series.keys()].filter((index) => !retired.includes(series[index].name));
    return (active.length > 0 ? active : [...series.keys()])
      .map((index) => this.lastDateOf(index))
      .reduce((latest, date) => (latest === undefined || (date !== undefined && date > latest) ? date : latest));
  }

  /** Keeps other writers out, and catches up with any earlier one. Gives the function that unlocks it. */
  lock(): () => void {
    const unlock = this.folder === undefined ? (): void => undefined : lockFolder(this.folder);
    try {
      if (this.files.has(MANIFEST)) this.refresh();
    } catch (error) {
      unlock();
      throw error;
    }
    this.cached = undefined;
    this.fresh.clear();
    return unlock;
  }

  /** Catches up with whatever another writer has done to the run, and says whether there was anything. */
  refresh(): boolean {
    if (!this.isOutdated()) return false;
    const bytes = this.files.read(MANIFEST);
    this.manifest = migrateManifest(parseManifest(bytes, this.files.name));
    [this.manifestBytes, this.cached] = [bytes, undefined];
    this.fresh.clear();
    return true;
  }

  /** Takes a new manifest, with the data that is new in it. The blocks that saw anything that has changed are no longer whole. */
  replace(manifest: Manifest, samples: ReadonlyMap<number, Sample> = new Map()): void {
    for (const [index, sample] of samples) this.files.write(dataPathOf(manifest, index), encodeSample(sample));
    if (JSON.stringify(manifest) !== JSON.stringify(this.manifest)) this.writeManifest(manifest);
    this.cached = undefined;
  }

  /** Removes what the manifest no longer refers to. */
  prune(): void {
    prune(this.files, this.manifest, (series) => this.blockCount(series));
  }

  readPublished(series: number): Publication[] {
    return readPublished(this.files, series);
  }

  publish(series: number, publication: Publication): void {
    appendPublished(this.files, series, publication);
  }

  /** For a sweep, which leaves the days that an update stored before it was cut short for an update to check. */
  publishUnchecked(series: number, printed: Omit<Publication, 'checkedTo'>): void {
    this.publish(series, { ...printed, ...progressIn(this.readPublished(series), printed.origin) });
  }

  markUnchecked(series: number, pending: Pending): void {
    markUnchecked(this.files, series, pending);
  }

  readCheckpoint(series: number): Checkpoint {
    return new Checkpoint(this.files, this.settings, series, this.readSeries(series));
  }

  get settings(): Settings {
    return this.manifest.settings;
  }

  get parameterNames(): string[] {
    return [...new Set(Object.values(this.manifest.models).flatMap(({ parameters }) => parameters))];
  }

  blockCount(series: number): number {
    return countBlocks(this.settings, this.manifest.series[series].rows);
  }

  /** Those that are absent, damaged, or made from other data. @param first those before it are taken to be whole */
  missingBlocks(series: number, first = 0): number[] {
    return this.blockNumbers(series)
      .slice(first)
      .filter((block) => {
        const paths = contentPaths(this.settings, series, block);
        if (![checkPath(series, block), ...paths].every((path) => this.files.has(path))) return true;
        const check = checkOf(
          this.settings,
          this.readSeries(series),
          block,
          paths.map((path) => this.files.read(path)),
        );
        return Buffer.compare(this.files.read(checkPath(series, block)), check) !== 0;
      });
  }

  /** Throws unless every block is whole. */
  checkComplete(): void {
    const missing = this.places.flatMap((series) =>
      this.missingBlocks(series).map((block) => blockPath(series, block, this.settings.compact)),
    );
    if (missing.length === 0) return;
    const total = this.places.reduce((count, series) => count + this.blockCount(series), 0);
    const first = `${missing[0]} is ${this.files.has(missing[0]) ? 'damaged or out of date' : 'missing'}`;
    throw this.faultOf(
      `${this.files.name} is incomplete (${total - missing.length} of ${total} blocks; ${first}): run the same sweep again, or the same update with --verify, to finish it`,
    );
  }

  readSeries(index: number): Sample {
    if (this.cached?.index === index) return this.cached.series;
    const { name, units, lastPrice, assetPrices, ...entry } = this.manifest.series[index];
    const series = this.decode(dataPathOf(this.manifest, index), (bytes): Sample => {
      const found = { name, units, lastPrice, assetPrices, ...decodeSample(new ArrowFile(bytes)) };
      if (hashOf(found) !== entry.sha256) throw new Error('it does not match the hash in the manifest');
      return found;
    });
    this.cached = { index, series };
    return series;
  }

  /** Why a series' stored data cannot be read, if it cannot. */
  findDamage(index: number): InputError | undefined {
    try {
      this.readSeries(index);
      return undefined;
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  }

  /** For a block that another process has encoded. */
  writeBlockFiles(series: number, number: number, encoded: BlockFiles): void {
    this.fresh.delete(blockPath(series, number));
    writeBlockFiles(this.files, this.settings, series, number, encoded);
  }

  writeBlock(series: number, number: number, block: Block): void {
    this.writeBlockFiles(series, number, encodeBlockFiles(this.settings, this.readSeries(series), number, block));
    // What a compact run gives must be what it has stored.
    if (this.settings.compact || this.fresh.size * block.status.length >= MOST_FRESH_ROWS) return;
    this.fresh.set(blockPath(series, number), { ...block, parameters: new Map(), listed: [] });
  }

  /** @param names the parameters to decode, which most readers do not need */
  readBlock(series: number, number: number, names: readonly string[] = []): Block {
    const fresh = this.fresh.get(blockPath(series, number));
    this.fresh.delete(blockPath(series, number));
    if (fresh && names.length === 0) return fresh;
    return this.decodeBlock(series, number, (file, numbers, place) => ({
      ...place,
      backends: file.texts('backend').slice(0, this.settings.models.length) as BackendName[],
      status: file.texts('status') as FitStatus[],
      reason: file.texts('reason'),
      // Release e6ece9e stored none.
      warning: file.has(WARNING_COLUMN) ? file.texts(WARNING_COLUMN) : Array<null>(file.rows).fill(null),
      loglik: file.numbers('loglik'),
      parameters: new Map(names.map((name) => [name, numbers(name)])),
      listed: [],
      mean: file.numbers('mean'),
      variance: numbers('variance'),
    }));
  }

  /** A block's numeric columns by name, each decoded when it is first asked for. */
  readColumns(series: number, number: number): (name: string) => Float64Array {
    const known = new Map<string, Float64Array>();
    return this.decodeBlock(
      series,
      number,
      (_file, numbers) => (name) => known.get(name) ?? (known.set(name, numbers(name)).get(name) as Float64Array),
    );
  }

  private decodeBlock<Result>(
    series: number,
    number: number,
    read: (
      file: ColumnFile,
      numbers: (name: string) => Float64Array,
      place: Pick<Block, 'firstOrigin' | 'origins'>,
    ) => Result,
  ): Result {
    const refits = planBlock(this.settings, this.manifest.series[series].rows, number);
    const origins = refits.reduce((total, refit) => total + refit.origins, 0);
    const sample = this.readSeries(series);
    const migrate = this.migrations.get(sample) ?? blockMigration(this.manifest, sample);
    this.migrations.set(sample, migrate);
    const { compact } = this.settings;
    return this.decode(blockPath(series, number, compact), (bytes) => {
      const file = compact ? new CompactFile(bytes) : new ArrowFile(bytes);
      if (file.rows !== origins * this.settings.models.length) throw new Error('it has the wrong number of rows');
      const migrated = migrate(file, refits);
      return read(file, (name) => migrated.get(name) ?? file.numbers(name), { firstOrigin: refits[0].origin, origins });
    });
  }

  /** The estimates of a multivariate block, by model and by the row of the refit's origin. */
  readListed(series: number, number: number): (model: string, origin: number) => ReadonlyMap<string, number> {
    const found = new Map<string, Map<string, number>>();
    if (blockingOf(this.settings).listsEstimates) {
      this.decode(listPath(series, number), (bytes) => {
        const file = new ArrowFile(bytes);
        const [models, days, names, values] = [
          file.texts('model'),
          file.numbers('day'),
          file.texts('name'),
          file.numbers('value'),
        ];
        values.forEach((value, row) => {
          const key = `${models[row]} ${days[row] - 1}`;
          found.set(key, (found.get(key) ?? new Map<string, number>()).set(names[row] ?? '', value));
        });
      });
    }
    return (model, origin) => found.get(`${model} ${origin}`) ?? new Map();
  }

  private blockNumbers(series: number): number[] {
    return [...Array(this.blockCount(series)).keys()];
  }

  private writeManifest(manifest: Manifest): void {
    const bytes = toBytes(`${JSON.stringify(manifest, null, 2)}\n`);
    this.files.write(MANIFEST, bytes);
    [this.manifest, this.manifestBytes] = [manifest, bytes];
  }

  private isOutdated(): boolean {
    return this.files.has(MANIFEST) && Buffer.compare(this.files.read(MANIFEST), this.manifestBytes) !== 0;
  }

  /** Files do not match a manifest that has since been replaced, and nothing is wrong with them. */
  private faultOf(message: string): InputError {
    return new InputError(
      this.isOutdated() ? `${this.files.name} was updated while it was being read: ask again` : message,
    );
  }

  private decode<Result>(path: string, read: (bytes: Uint8Array) => Result): Result {
    const remedy = 'run the same sweep again';
    if (!this.files.has(path)) throw this.faultOf(`${this.files.name} is incomplete, as it lacks ${path}: ${remedy}`);
    const bytes = this.files.read(path);
    try {
      return read(bytes);
    } catch (error) {
      // A reader that stumbles has nothing to say that a user could act on.
      const why = (error as Error).constructor === Error ? ` (${(error as Error).message})` : '';
      throw this.faultOf(`${path} in ${this.files.name} is damaged${why}: ${remedy}`);
    }
  }
}
