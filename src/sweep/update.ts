// The library's `update`: adds new days to a run, tests them against what was published, and publishes anew.
import { asList, type SeriesInput } from '../data/named.js';
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import { nonEmptyList } from '../options.js';
import { review } from '../results/review.js';
import { unfinishedStoreOf, type Run } from '../results/run.js';
import { checkUnits } from '../results/units.js';
import { checkWeights } from '../results/view.js';
import { withSamples, type Manifest } from '../store/manifest.js';
import type { RunStore } from '../store/store.js';
import { alarmsOf, checkCauses } from './alarms.js';
import { fitMissing } from './execute.js';
import { chooseGpu } from './gpu.js';
import { nameByFile } from './identity.js';
import { takeIn, type Taken } from './intake.js';
import { resolveCoordination, type Execution } from './options.js';
import { changesIn, remember, termsOf } from './remember.js';
import { checkUpdateOptions, type UpdateOptions } from './update-options.js';
import { stateOf, type Update } from './update-result.js';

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
  const mark = ({ index, pending }: Taken): void => store.markUnchecked(index, pending);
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

/** A series stays retired until it has new days, or is added. One that is retired now may still bring its last. */
function withRetired(manifest: Manifest, taken: readonly Taken[], retire: readonly string[]): Manifest {
  const resumed = taken.flatMap(({ change }) => (change.added.length > 0 || change.isNew ? change.series : []));
  const retired = [...new Set([...(manifest.retired ?? []).filter((name) => !resumed.includes(name)), ...retire])];
  return { ...manifest, retired: retired.length > 0 ? retired : undefined };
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
  checkUpdateOptions(options);
  const {
    revise = false,
    truncate = false,
    add = false,
    verify = false,
    retire = [],
    skipped: unread = [],
    rvUnits,
    file,
  } = options;
  const store = unfinishedStoreOf(run, { plugins: options.plugins });
  const [execution, given] = [resolveCoordination(options), inputsOf(data)];
  const causes = options.failOn === undefined ? undefined : checkCauses(options.failOn);
  const unlock = store.lock();
  try {
    const inputs = nameByFile(given, store.manifest, file, add);
    const selection = selectionOf(store, inputs, options);
    const unseen = retire.filter((name) => ![...inputs, ...unread].some((input) => input.name === name));
    if (unseen.length > 0) store.select(unseen);
    const retired = new Set([...(store.manifest.retired ?? []), ...retire]);
    const changes = changesIn(store, options);
    const check = (sample: Sample, index?: number): void => {
      const terms = termsOf(store.manifest, index, changes, options.simd);
      checkUnits(sample, terms);
      checkWeights(sample, store.settings, terms.weights);
    };
    const request = {
      revise,
      truncate,
      add,
      selection,
      retired,
      unread,
      check,
      rvUnits,
      file,
      onNotice: execution.onNotice,
    };
    const { taken, skipped } = takeIn(store, inputs, request);
    if (taken.length === 0 && (skipped.length > 0 || !options.retire))
      throw new InputError(skipped.at(0)?.reason ?? 'every series that was to be updated is retired');
    const extended = withSamples(store.manifest, samplesIn(taken));
    const manifest = remember(withRetired(extended, taken, retire), changes, selection);
    const isAsked = (index: number): boolean => selection?.includes(manifest.series[index].name) ?? true;
    const mayFit = (index: number): boolean => isAsked(index) && !store.findDamage(index);
    await storeAndFit(store, manifest, taken, mayFit, verify, execution);

    const reviews = taken.map(({ index, change }) => ({
      index,
      change,
      ...review(store, index, termsOf(manifest, index, {}, options.simd)),
    }));
    const series = reviews.map((entry) => ({ ...entry.change, ...entry.review }));
    const untouched = [...manifest.series.keys()].filter(
      (at) => isAsked(at) && !taken.some(({ index }) => index === at),
    );
    const facts = { series, skipped, ...stateOf(store, untouched) };
    const result = { ...facts, ...(causes && { alarms: alarmsOf(causes, facts) }) };
    await options.onResult?.(result);
    // Last of all, as a day counts as checked once a later publication is stored.
    for (const { index, publication } of reviews) store.publish(index, publication);
    return result;
  } finally {
    unlock();
  }
}
