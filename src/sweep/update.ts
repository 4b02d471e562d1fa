// Brings a stored run up to date with new data.
import { roleOf } from '../data/table/headers.js';
import { asList, type SeriesInput } from '../data/named.js';
import { labelOf, type Day, type Series, type Skipped } from '../data/series.js';
import { checkSeries } from '../data/validate.js';
import { InputError } from '../errors.js';
import { checkOptionNames, oneOf } from '../options.js';
import { byKind, traitsOf } from '../models/catalog.js';
import { columnOf, hasColumn } from '../models/dataset.js';
import type { Sample } from '../models/kind.js';
import { joinAssets } from '../models/portfolio/kind.js';
import { findNonPositive } from '../models/realized.js';
import { fitMissing } from './execute.js';
import { extend, typicalSize } from './extend.js';
import { chooseGpu } from './gpu.js';
import { EXECUTION_OPTIONS, resolveCoordination, type Execution, type ExecutionOptions } from './options.js';
import type { Settings } from '../store/plan.js';
import type { RunStore } from '../store/store.js';

export interface RefitOptions extends ExecutionOptions {
  /** Take revised history, and refit from its first day. Without this it is refused. */
  readonly revise?: boolean;
}

export interface Change {
  readonly series: string;
  /** The days that have been added. */
  readonly added: readonly Day[];
  readonly revisedFrom: Day | null;
}

/** What a stored sample was made from: itself, or a portfolio's assets. */
export function partsOf(store: RunStore, index: number): Series[] {
  const sample = store.readSeries(index);
  return (
    store.settings.assets?.map((name) => ({
      name,
      returns: columnOf(sample, name),
      dates: sample.dates,
      lastPrice: sample.assetPrices?.[name],
    })) ?? [sample]
  );
}

/** Why a series' stored data cannot be read, if it cannot. */
export function findDamage(store: RunStore, index: number): InputError | undefined {
  try {
    store.readSeries(index);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Models of the returns keep rv only to be scored against it, unless it is a regressor. */
const spareColumns = ({ models }: Settings): string[] =>
  models.map(traitsOf).every(({ target, needs }) => target === 'returns' && !needs.includes('rv')) ? ['rv'] : [];

/** A longer silence than this between the stored days and the new ones suggests that some are missing. */
const USUAL_GAP_DAYS = 6;

/** A new return this many times a typical one suggests another ticker, a split, or other units. */
const SUSPECT_SIZE = 25;

/** A header such as `close` could be any series', but two tickers are two series. */
const mayBeSame = (left: string, right: string): boolean =>
  left.toLowerCase() === right.toLowerCase() || Boolean(roleOf(left)) || Boolean(roleOf(right));

const pricesOf = ({ lastPrice, assetPrices }: Sample): string => JSON.stringify([lastPrice, assetPrices]);

function extendSample(
  store: RunStore,
  index: number,
  inputs: readonly Series[],
  revise: boolean,
  { onNotice }: Execution,
): { sample: Sample; change: Change } {
  const stored = store.readSeries(index);
  const alone = inputs.length === 1 && store.manifest.series.length === 1 && !store.settings.assets;
  const extensions = partsOf(store, index).map((part) => {
    if (inputs.filter(({ name }) => name === part.name).length > 1)
      throw new InputError(`the new data has two series named ${JSON.stringify(part.name)}`);
    const given = inputs.find(({ name }) => (alone ? mayBeSame(name, part.name) : name === part.name));
    if (!given) throw new InputError(`the new data has no series ${JSON.stringify(part.name)}`);
    checkSeries({ ...given, name: part.name }, { fragment: true });
    return extend(part, given, spareColumns(store.settings));
  });
  const [revised] = extensions
    .flatMap((extension) => extension.revised ?? [])
    .sort((left, right) => (left < right ? -1 : 1));
  if (revised !== undefined && !revise)
    throw new InputError(
      `the history of ${JSON.stringify(stored.name)} is revised, first at ${revised}: --revise refits from there`,
    );
  const parts = extensions.map(({ series }) => series);
  const losesRv = !store.settings.assets && hasColumn(stored, 'rv') && !hasColumn(parts[0], 'rv');
  const units = losesRv ? undefined : stored.units;
  const sample: Sample = store.settings.assets ? joinAssets(parts) : { ...parts[0], units };
  checkSeries(sample);
  if (sample.returns.length < store.settings.window)
    throw new InputError(`the revised ${JSON.stringify(stored.name)} is shorter than the window`);
  const fault =
    sample.units && hasColumn(sample, 'rv') && !store.settings.assets ? findNonPositive(sample, 'rv') : undefined;
  if (fault) throw new InputError(fault);
  for (const { kind, design } of byKind(store.settings)) kind.check(sample, design);

  if (losesRv) {
    onNotice({
      level: 'warn',
      message: `the new data has no rv, so ${JSON.stringify(stored.name)} is fitted again without it, and can no longer be scored against it`,
    });
  }
  const last = labelOf(stored, stored.returns.length - 1);
  const added = Array.from(sample.returns, (_, row) => labelOf(sample, row)).filter((day) => day > last);
  if (sample.dates && Date.parse(String(added[0])) - Date.parse(String(last)) > USUAL_GAP_DAYS * 86_400_000) {
    onNotice({ level: 'warn', message: `${JSON.stringify(stored.name)} has no days between ${last} and ${added[0]}` });
  }
  for (const { name, returns } of added.length > 0 ? parts : []) {
    const first = returns.length - added.length;
    const limit = SUSPECT_SIZE * typicalSize(Array.from(returns).slice(0, first));
    const at = added.findIndex((_, row) => limit > 0 && Math.abs(returns[first + row]) > limit);
    if (at < 0) continue;
    onNotice({
      level: 'warn',
      message: `${JSON.stringify(name)} returns ${returns[first + at].toPrecision(4)} on ${added[at]}, over ${SUSPECT_SIZE} times its typical size. If that is wrong, update from the right history with --revise`,
    });
  }
  return { sample, change: { series: stored.name, added, revisedFrom: revised ?? null } };
}

/**
 * In a universe, a series that cannot be updated stays as it is, unless none can.
 * @param finish is given the changes by the series' places, while the store is still locked
 */
export async function updateStore<Result>(
  store: RunStore,
  data: SeriesInput | readonly SeriesInput[],
  options: RefitOptions,
  finish: (changes: ReadonlyMap<number, Change>, skipped: readonly Skipped[]) => Promise<Result>,
): Promise<Result> {
  checkOptionNames(options, ['revise', 'onResult', ...EXECUTION_OPTIONS]);
  const [execution, revise] = [resolveCoordination(options), oneOf('revise', options.revise ?? false, [true, false])];
  if (typeof data !== 'object' || data === null)
    throw new InputError('the data must be an array of returns or a series');
  const inputs = asList(data).map((input) => ({
    name: 'return',
    ...('returns' in input ? input : { returns: input }),
  }));
  const unlock = store.lock();
  try {
    const [samples, changes, skipped] = [new Map<number, Sample>(), new Map<number, Change>(), [] as Skipped[]];
    const [damaged, unrecorded] = [new Set<number>(), new Map<number, Day>()];
    store.manifest.series.forEach(({ name }, index) => {
      try {
        const { sample, change } = extendSample(store, index, inputs, revise, execution);
        const stored = store.readSeries(index);
        if (store.readPublished(index).length === 0) unrecorded.set(index, labelOf(stored, stored.returns.length - 1));
        // The next new price is set against the stored one, so a rescaling is kept even with no new day.
        const rescaled = pricesOf(sample) !== pricesOf(stored);
        if (change.added.length > 0 || change.revisedFrom !== null || rescaled) samples.set(index, sample);
        changes.set(index, change);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        skipped.push({ name, reason: error.message });
        if (findDamage(store, index)) damaged.add(index);
      }
    });
    if (changes.size === 0) throw new InputError(skipped[0].reason);
    const known = new Set(store.settings.assets ?? store.manifest.series.map(({ name }) => name));
    for (const { name } of inputs.length > 1 ? inputs.filter((input) => !known.has(input.name)) : [])
      skipped.push({ name, reason: 'the run has no such series' });
    const gpu = await chooseGpu(execution);
    try {
      // The record also marks how far the days have been checked, so it must begin before new ones are stored.
      for (const [index, origin] of unrecorded)
        store.publish(index, { origin, model: null, risk: [], checkedTo: origin });
      if (samples.size > 0) store.replaceSeries(samples);
      await fitMissing(store, execution, gpu, false, damaged);
    } finally {
      await gpu?.remote.close();
    }
    return await finish(changes, skipped);
  } finally {
    unlock();
  }
}
