// The library's `update`: adds new days to a run, tests them against what was published, and publishes anew.
import { asList, type SeriesInput } from '../data/named.js';
import { labelOf, type Day, type Skipped } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import type { PluginOptions } from '../models/plugins.js';
import { sampleFormOf } from '../models/prepare.js';
import { checkOptionNames, oneOf } from '../options.js';
import { review, type Review } from '../results/alerts.js';
import { termsOfRule } from '../results/assessment.js';
import { checkRiskTerms, RISK_OPTIONS, type RiskOptions, type RiskTerms } from '../results/risk-terms.js';
import { unfinishedStoreOf, type Run } from '../results/run.js';
import { checkUnits } from '../results/units.js';
import { checkWeights } from '../results/view.js';
import type { RunStore } from '../store/store.js';
import { fitMissing } from './execute.js';
import { extendSample, type Change } from './extend-sample.js';
import { chooseGpu } from './gpu.js';
import { EXECUTION_OPTIONS, resolveCoordination, type ExecutionOptions } from './options.js';

export interface SeriesUpdate extends Change, Review {}

export interface Update {
  readonly series: readonly SeriesUpdate[];
  /** The series that stay as they were, and why. */
  readonly skipped: readonly Skipped[];
}

export interface UpdateOptions extends ExecutionOptions, PluginOptions, RiskOptions {
  /** Also the VaR and shortfall of so many days. */
  readonly horizon?: number;
  /** Take revised history, and refit from its first day. Without this it is refused. */
  readonly revise?: boolean;
  /** Is given the result before its days count as checked. If it fails, the next update reports their violations again. */
  readonly onResult?: (result: Update) => void | Promise<void>;
}

const TERMS: readonly string[] = ['horizon', ...RISK_OPTIONS];

/** In a run that `risk` made, those that are not given are as they were then. */
function termsFor(store: RunStore, options: UpdateOptions): RiskTerms {
  const given = Object.fromEntries(Object.entries(options).filter(([name]) => TERMS.includes(name)));
  // Tomorrow's VaR is printed whatever the horizon.
  if (!store.manifest.risk) checkRiskTerms(store.settings, { levels: options.levels, tail: options.tail });
  return store.manifest.risk ? termsOfRule(store, given) : checkRiskTerms(store.settings, given);
}

const pricesOf = ({ lastPrice, assetPrices }: Sample): string => JSON.stringify([lastPrice, assetPrices]);

/**
 * Extends a run with the new days in the data, which is the whole history or, if it is dated, any recent stretch.
 * It is safe to repeat, and finishes an update or a sweep that was cut short. In a universe, a series that cannot
 * be updated stays as it is, unless none can.
 */
export async function update(
  run: Run | string,
  data: SeriesInput | readonly SeriesInput[],
  options: UpdateOptions = {},
): Promise<Update> {
  checkOptionNames(options, [...new Set(['revise', 'onResult', 'plugins', ...TERMS, ...EXECUTION_OPTIONS])]);
  const store = unfinishedStoreOf(run, options);
  const [execution, revise] = [resolveCoordination(options), oneOf('revise', options.revise ?? false, [true, false])];
  if (typeof data !== 'object' || data === null)
    throw new InputError('the data must be an array of returns or a series');
  const inputs = asList(data).map((input) => ({
    name: 'return',
    ...('returns' in input ? input : { returns: input }),
  }));
  const unlock = store.lock();
  try {
    const terms = termsFor(store, options);
    const [samples, changes, skipped] = [new Map<number, Sample>(), new Map<number, Change>(), [] as Skipped[]];
    const [damaged, unrecorded] = [new Set<number>(), new Map<number, Day>()];
    store.manifest.series.forEach(({ name }, index) => {
      try {
        const { sample, change } = extendSample(store, index, inputs, revise, execution);
        checkUnits(sample, terms);
        checkWeights(sample, store.settings, terms.weights);
        const stored = store.readSeries(index);
        if (store.readPublished(index).length === 0) unrecorded.set(index, labelOf(stored, stored.returns.length - 1));
        // The next new price is set against the stored one, so a rescaling is kept even with no new day.
        const rescaled = pricesOf(sample) !== pricesOf(stored);
        if (change.added.length > 0 || change.revisedFrom !== null || rescaled) samples.set(index, sample);
        changes.set(index, change);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        skipped.push({ name, reason: error.message });
        if (store.findDamage(index)) damaged.add(index);
      }
    });
    if (changes.size === 0) throw new InputError(skipped[0].reason);
    const known = new Set(
      store.manifest.series.flatMap(({ name }) => sampleFormOf(store.settings).namesIn(name, store.settings)),
    );
    for (const { name } of inputs.length > 1 ? inputs.filter((input) => !known.has(input.name)) : [])
      skipped.push({ name, reason: 'the run has no such series' });
    const gpu = await chooseGpu(execution);
    try {
      // The record also marks how far the days have been checked, so it must begin before new ones are stored.
      for (const [index, origin] of unrecorded)
        store.publish(index, { origin, model: null, risk: [], checkedTo: origin });
      if (samples.size > 0) store.replaceSeries(samples);
      await fitMissing(store, execution, gpu, {
        wholeRun: false,
        blocksOf: (index) => (damaged.has(index) ? [] : store.missingBlocks(index)),
      });
    } finally {
      await gpu?.process.close();
    }
    const reviews = Array.from(changes, ([index, change]) => ({
      index,
      change,
      ...review(store, index, change.revisedFrom, terms),
    }));
    const series = reviews.map((entry) => ({ ...entry.change, ...entry.review }));
    await options.onResult?.({ series, skipped });
    // Last of all, as a day counts as checked once a later publication is stored.
    for (const { index, publication } of reviews) store.publish(index, publication);
    return { series, skipped };
  } finally {
    unlock();
  }
}
