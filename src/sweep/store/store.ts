// A run's manifest, data and blocks.
import type { BackendName } from '../../backends/backend.js';
import { InputError } from '../../errors.js';
import type { FitStatus } from '../../fit/status.js';
import type { Refit, Sample } from '../../spaces/kind.js';
import type { Block, Listed } from '../block.js';
import { countBlocks, planBlock, type Settings } from '../plan.js';
import {
  ArrowFile,
  codedColumn,
  encodeTable,
  integerColumn,
  numberColumn,
  textColumn,
  type AnyColumn,
} from './arrow.js';
import { filesInFolder, filesInMemory, type Files } from './files.js';
import { createManifest, describeSeries, differences, parseManifest, type Manifest } from './manifest.js';

const MANIFEST = 'manifest.json';
const numbered = (number: number): string => String(number).padStart(5, '0');
const dataPath = (series: number): string => `data/${numbered(series)}.arrow`;
const blockPath = (series: number, block: number): string => `blocks/${numbered(series)}-${numbered(block)}.arrow`;

const listPath = (series: number, block: number): string => `params/${numbered(series)}-${numbered(block)}.arrow`;

/** Sets a series' other columns apart from `date` and `return`, whatever their names. */
const EXTRA = 'x_';

export class RunStore {
  private cached: { readonly index: number; readonly series: Sample } | undefined;

  private constructor(
    private readonly files: Files,
    readonly manifest: Manifest,
  ) {}

  static open(folder: string): RunStore {
    const files = filesInFolder(folder);
    if (!files.has(MANIFEST)) throw new InputError(`${folder} is not a run: it has no ${MANIFEST}`);
    return new RunStore(files, parseManifest(files.read(MANIFEST), folder));
  }

  /** Begins a run, or takes up the same one. Whatever else is in the folder is left as it is, and refused. */
  static create(folder: string | undefined, settings: Settings, all: readonly Sample[]): RunStore {
    const files = folder === undefined ? filesInMemory() : filesInFolder(folder);
    let manifest = createManifest(settings, all);
    if (files.has(MANIFEST)) {
      const stored = parseManifest(files.read(MANIFEST), files.name);
      const found = differences(stored, manifest);
      if (found.length > 0)
        throw new InputError(`${files.name} holds another run: ${found.join('; ')}. Choose another folder`);
      manifest = stored;
    } else if (files.isEmpty())
      files.write(MANIFEST, new TextEncoder().encode(`${JSON.stringify(manifest, null, 2)}\n`));
    else throw new InputError(`${files.name} is not empty and is not a run. Choose another folder`);
    all.forEach(({ returns, dates, columns: others = {} }, index) => {
      if (files.has(dataPath(index))) return;
      const columns = { ...(dates && { date: textColumn(dates) }), return: numberColumn(Float64Array.from(returns)) };
      const extra = Object.entries(others).map(([name, values]) => [
        EXTRA + name,
        numberColumn(Float64Array.from(values)),
      ]);
      files.write(dataPath(index), encodeTable({ ...columns, ...Object.fromEntries(extra) }));
    });
    return new RunStore(files, manifest);
  }

  get settings(): Settings {
    return this.manifest.settings;
  }

  get parameterNames(): string[] {
    return [...new Set(Object.values(this.manifest.models).flatMap(({ parameters }) => parameters))];
  }

  backendOf(model: string, block: Block): BackendName {
    return this.manifest.models[model].exact ? 'cpu' : block.backend;
  }

  blockCount(series: number): number {
    return countBlocks(this.settings, this.manifest.series[series].rows);
  }

  hasBlock(series: number, block: number): boolean {
    return this.files.has(blockPath(series, block));
  }

  /** Throws unless every block is there. */
  checkComplete(): void {
    const present = this.manifest.series.flatMap((_, series) =>
      Array.from({ length: this.blockCount(series) }, (_, block) => this.hasBlock(series, block)),
    );
    if (present.every(Boolean)) return;
    const stored = `${present.filter(Boolean).length} of ${present.length} blocks`;
    throw new InputError(`${this.files.name} is incomplete (${stored}): run the same sweep again to finish it`);
  }

  readSeries(index: number): Sample {
    if (this.cached?.index === index) return this.cached.series;
    const { name, sha256, units } = this.manifest.series[index];
    const series = this.decode(dataPath(index), (file): Sample => {
      const extra = file.names.filter((column) => column.startsWith(EXTRA));
      const found = {
        units,
        columns: Object.fromEntries(extra.map((column) => [column.slice(EXTRA.length), file.numbers(column)])),
        name,
        returns: file.numbers('return'),
        dates: file.has('date') ? (file.texts('date') as string[]) : undefined,
      };
      if (describeSeries(found).sha256 !== sha256) throw new Error('it does not match the hash in the manifest');
      return found;
    });
    this.cached = { index, series };
    return series;
  }

  writeBlock(index: number, number: number, block: Block): void {
    const series = this.readSeries(index);
    const { models } = this.settings;
    const refits = planBlock(this.settings, series.returns.length, number);
    const rows = block.origins * models.length;
    const byOrigin = (valueAt: (origin: number) => number): Int32Array => {
      const values = new Int32Array(rows);
      for (let origin = 0; origin < block.origins; origin++) {
        values.fill(valueAt(origin), origin * models.length, (origin + 1) * models.length);
      }
      return values;
    };
    const dates = series.dates?.slice(block.firstOrigin, block.firstOrigin + block.origins);
    const dayColumn = (originAt: (origin: number) => number): AnyColumn =>
      dates
        ? codedColumn(dates, byOrigin(originAt))
        : integerColumn(byOrigin((origin) => block.firstOrigin + originAt(origin) + 1));
    const backends = models.map((id) => this.backendOf(id, block));
    const refitAt = (origin: number): Refit => refits[Math.floor(origin / this.settings.refitEvery)];
    const columns = {
      series: codedColumn([series.name], new Int32Array(rows)),
      model: codedColumn(
        models,
        new Int32Array(rows).map((_, row) => row % models.length),
      ),
      origin: dayColumn((origin) => origin),
      refit: dayColumn((origin) => refitAt(origin).origin - block.firstOrigin),
      nobs: integerColumn(byOrigin((origin) => refitAt(origin).length)),
      status: textColumn(block.status),
      reason: textColumn(block.reason),
      backend: textColumn(Array.from({ length: rows }, (_, row) => backends[row % models.length])),
      loglik: numberColumn(block.loglik),
      mean: numberColumn(block.mean),
      variance: numberColumn(block.variance),
      ...Object.fromEntries([...block.parameters].map(([name, values]) => [name, numberColumn(values)])),
    };
    // The block comes last, so that whatever belongs to it is there once it is.
    if (this.settings.assets) this.writeListed(index, number, block.listed);
    this.files.write(blockPath(index, number), encodeTable(columns));
  }

  /** @param names the parameters to decode, which most readers do not need */
  readBlock(series: number, number: number, names: readonly string[] = []): Block {
    const refits = planBlock(this.settings, this.manifest.series[series].rows, number);
    const origins = refits.reduce((total, refit) => total + refit.origins, 0);
    return this.decode(blockPath(series, number), (file) => {
      if (file.rows !== origins * this.settings.models.length) throw new Error('it has the wrong number of rows');
      return {
        backend: file.texts('backend').includes('gpu') ? 'gpu' : 'cpu',
        firstOrigin: refits[0].origin,
        origins,
        status: file.texts('status') as FitStatus[],
        reason: file.texts('reason'),
        loglik: file.numbers('loglik'),
        parameters: new Map(names.map((name) => [name, file.numbers(name)])),
        listed: [],
        mean: file.numbers('mean'),
        variance: file.numbers('variance'),
      };
    });
  }

  private writeListed(index: number, number: number, listed: readonly Listed[]): void {
    const rows = listed.flatMap(({ origin, model, estimates }) =>
      [...estimates].map(([name, value]) => ({ origin, model, name, value })),
    );
    const columns = {
      model: codedColumn(
        this.settings.models,
        Int32Array.from(rows, ({ model }) => model),
      ),
      day: integerColumn(Int32Array.from(rows, ({ origin }) => origin + 1)),
      name: textColumn(rows.map(({ name }) => name)),
      value: numberColumn(Float64Array.from(rows, ({ value }) => value)),
    };
    this.files.write(listPath(index, number), encodeTable(columns));
  }

  /** The estimates of a multivariate block, by model and by the row of the refit's origin. */
  readListed(series: number, number: number): (model: string, origin: number) => ReadonlyMap<string, number> {
    const found = new Map<string, Map<string, number>>();
    if (this.settings.assets) {
      this.decode(listPath(series, number), (file) => {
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

  private decode<Result>(path: string, read: (file: ArrowFile) => Result): Result {
    const remedy = 'run the same sweep again';
    if (!this.files.has(path)) throw new InputError(`${this.files.name} lacks ${path}: ${remedy}`);
    const bytes = this.files.read(path);
    try {
      return read(new ArrowFile(bytes));
    } catch (error) {
      throw new InputError(
        `${path} in ${this.files.name} is damaged (${(error as Error).message}): delete it and ${remedy}`,
      );
    }
  }
}
