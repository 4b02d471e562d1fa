// The library's `update`: adds new days to a run, tests them against what was published, and publishes anew.
import { asList, type SeriesInput } from '../data/named.js';
import type { Series, Skipped } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import type { DesignOptions } from '../models/preparation.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../options.js';
import { endingOf } from '../results/ended.js';
import { rememberedIn, type Remembered } from '../results/remembered.js';
import { review, type Review } from '../results/review.js';
import { OPEN_OPTIONS, unfinishedStoreOf, type OpenOptions, type Run } from '../results/run.js';
import { checkUnits } from '../results/units.js';
import { checkWeights } from '../results/view.js';
import { withSamples, type Manifest } from '../store/manifest.js';
import type { RunStore } from '../store/store.js';
import { alarmsOf, checkCauses, type Alarm, type AlarmCause } from './alarms.js';
import { fitMissing } from './execute.js';
import type { Change } from './extend-sample.js';
import { chooseGpu } from './gpu.js';
import { nameByFile } from './identity.js';
import { takeIn, type Taken } from './intake.js';
import { EXECUTION_OPTIONS, resolveCoordination, type Execution, type ExecutionOptions } from './options.js';
import { changesIn, remember, REMEMBERED_OPTIONS, termsOf, type RememberedOptions } from './remember.js';

export interface SeriesUpdate extends Change, Review {}

export interface Update {
  readonly series: readonly SeriesUpdate[];
  /** The series that stay as they were, and why. */
  readonly skipped: readonly Skipped[];
  /** The last date of each of the run's series that ends before the others, whether it is among those two or not. */
  readonly ended?: Readonly<Record<string, string>>;
  /** The series that are retired, if any are. */
  readonly retired?: readonly string[];
  /** The options that the run keeps for all its series, if it keeps any. */
  readonly remembered?: Remembered;
  /** With `failOn`: those of its causes that have happened. */
  readonly alarms?: readonly Alarm[];
}

export interface UpdateOptions
  extends ExecutionOptions, OpenOptions, RememberedOptions, Pick<DesignOptions, 'rvUnits'> {
  /** Take revised history, and refit from its first day. Without this it is refused. */
  readonly revise?: boolean;
  /** Also take the series that the run does not have yet, and fit their whole history. */
  readonly add?: boolean;
  /** Series that have ended. They keep their results, and no update misses them until they have new days again. */
  readonly retire?: readonly string[];
  /** Check every stored block against its checksum, and not only those that have changed since the last update. */
  readonly verify?: boolean;
  /** The name of the file that the data was read from. It helps to tell a wrong file. */
  readonly file?: string;
  /** Series that could not be read, with the reasons to give for them. */
  readonly skipped?: readonly Skipped[];
  /** What is to be listed in `alarms`. */
  readonly failOn?: readonly AlarmCause[];
  /** Is given the result before it is recorded as published. */
  readonly onResult?: (result: Update) => void | Promise<void>;
}

const OWN_OPTIONS = ['revise', 'add', 'retire', 'verify', 'failOn', 'file', 'skipped', 'rvUnits', 'onResult'];

function inputsOf(data: SeriesInput | readonly SeriesInput[]): Series[] {
  if (typeof data !== 'object' || data === null)
    throw new InputError('the data must be an array of returns or a series');
  return asList(data).map((input) => ({ name: 'return', ...('returns' in input ? input : { returns: input }) }));
}

/** The names of the series that are to be updated or added, if not all are. */
function selectionOf(
  store: RunStore,
  inputs: readonly Series[],
  { series, add }: UpdateOptions,
): readonly string[] | undefined {
  const names = store.manifest.series.map(({ name }) => name);
  if (series === undefined)
    return store.places.length < names.length ? store.places.map((index) => names[index]) : undefined;
  const isNew = (name: string): boolean => !names.includes(name) && inputs.some((input) => input.name === name);
  const stored = nonEmptyList('series', series).filter((name) => !(add && isNew(name)));
  if (stored.length > 0) store.select(stored);
  return series;
}

/** Stores the new days and the options, and fits what is then missing. */
async function storeAndFit(
  store: RunStore,
  manifest: Manifest,
  taken: readonly Taken[],
  mayFit: (index: number) => boolean,
  verify: boolean,
  execution: Execution,
): Promise<void> {
  // The record also marks how far the days have been checked, so it must say so before others are stored.
  const mark = ({ index, lastDay, change }: Taken): void => store.markUnchecked(index, lastDay, change.revisedFrom);
  const gpu = await chooseGpu(execution);
  try {
    taken.filter(({ change }) => !change.isNew).forEach(mark);
    store.replace(manifest, samplesIn(taken));
    taken.filter(({ change }) => change.isNew).forEach(mark);
    const blocksOf = (index: number): number[] =>
      mayFit(index) ? store.missingBlocks(index, verify ? 0 : store.readCheckpoint(index).untouchedBlocks) : [];
    await fitMissing(store, execution, gpu, { wholeRun: false, blocksOf });
  } finally {
    await gpu?.process.close();
  }
}

const samplesIn = (taken: readonly Taken[]): Map<number, Sample> =>
  new Map(taken.flatMap(({ index, sample }) => (sample ? [[index, sample] as const] : [])));

const retiredIn = ({ series }: Manifest): string[] => series.flatMap(({ name, retired }) => (retired ? name : []));

/** A series stays retired until it has new days. */
function withRetired(manifest: Manifest, retired: ReadonlySet<string>, taken: readonly Taken[]): Manifest {
  const resumed = new Set(taken.flatMap(({ change }) => (change.added.length > 0 ? change.series : [])));
  const series = manifest.series.map((entry) => ({
    ...entry,
    retired: (retired.has(entry.name) && !resumed.has(entry.name)) || undefined,
  }));
  return { ...manifest, series };
}

function stateOf(store: RunStore): Pick<Update, 'ended' | 'retired' | 'remembered'> {
  const ended = store.manifest.series.flatMap(({ name }, index) =>
    Object.values(endingOf(store, index)).map((date: string) => [name, date] as const),
  );
  const retired = retiredIn(store.manifest);
  const remembered = structuredClone(rememberedIn(store.manifest));
  return {
    ...(ended.length > 0 && { ended: Object.fromEntries(ended) }),
    ...(retired.length > 0 && { retired }),
    ...(Object.keys(remembered).length > 0 && { remembered }),
  };
}

/**
 * Extends a run with the new days in the data, which is the whole history or, if it is dated, any recent stretch.
 * It is safe to repeat, and finishes an update or a sweep that was cut short. In a universe, a series that cannot
 * be updated stays as it is, unless none can. The run keeps the options that choose the VaR for later updates.
 */
export async function update(
  run: Run | string,
  data: SeriesInput | readonly SeriesInput[],
  options: UpdateOptions = {},
): Promise<Update> {
  checkOptionNames(options, [
    ...new Set([...OWN_OPTIONS, ...OPEN_OPTIONS, ...REMEMBERED_OPTIONS, ...EXECUTION_OPTIONS]),
  ]);
  const store = unfinishedStoreOf(run, { plugins: options.plugins });
  const [execution, given] = [resolveCoordination(options), inputsOf(data)];
  const [revise, add, verify] = (['revise', 'add', 'verify'] as const).map((name) =>
    oneOf(name, options[name] ?? false, [true, false]),
  );
  const causes = options.failOn === undefined ? undefined : checkCauses(options.failOn);
  if (options.rvUnits !== undefined && !add)
    throw new InputError("the units of rv are for series that are added, as those of the run's own are known");
  if (typeof (options.file ?? '') !== 'string') throw new InputError('file must be a name');
  if (!Array.isArray(options.skipped ?? [])) throw new InputError('skipped must be a list');
  const unlock = store.lock();
  try {
    const names = store.manifest.series.map(({ name }) => name);
    const inputs = nameByFile(given, names, { swept: store.manifest.source?.file, given: options.file }, add);
    const selection = selectionOf(store, inputs, options);
    if (options.retire !== undefined) store.select(options.retire);
    const retired = new Set([...retiredIn(store.manifest), ...(options.retire ?? [])]);
    const changes = changesIn(store, options);
    const check = (sample: Sample, index?: number): void => {
      const terms = termsOf(store.manifest, index, changes, options.simd);
      checkUnits(sample, terms);
      checkWeights(sample, store.settings, terms.weights);
    };
    const request = { revise, add, selection, retired, check, rvUnits: options.rvUnits, file: options.file };
    const { taken, skipped } = takeIn(store, inputs, {
      ...request,
      unread: options.skipped ?? [],
      onNotice: execution.onNotice,
    });
    if (taken.length === 0 && (skipped.length > 0 || !options.retire))
      throw new InputError(skipped.at(0)?.reason ?? 'every series that was to be updated is retired');
    const extended = withSamples(store.manifest, samplesIn(taken));
    const manifest = remember(withRetired(extended, retired, taken), changes, selection);
    const mayFit = (index: number): boolean =>
      (selection?.includes(manifest.series[index].name) ?? true) && !store.findDamage(index);
    await storeAndFit(store, manifest, taken, mayFit, verify, execution);

    const reviews = taken.map(({ index, change }) => ({
      index,
      change,
      ...review(store, index, termsOf(manifest, index, {}, options.simd)),
    }));
    const series = reviews.map((entry) => ({ ...entry.change, ...entry.review }));
    const result = { series, skipped, ...stateOf(store), ...(causes && { alarms: alarmsOf(causes, series, skipped) }) };
    await options.onResult?.(result);
    // Last of all, as a day counts as checked once a later publication is stored.
    for (const { index, publication } of reviews) store.publish(index, publication);
    return result;
  } finally {
    unlock();
  }
}
