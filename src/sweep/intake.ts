// Decides what an update's data does to each series of a run. It stores nothing.
import { labelOf, type Series, type Skipped } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import type { DesignOptions } from '../models/preparation.js';
import { sampleFormOf } from '../models/prepare.js';
import type { Pending } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { extendSample, type Change, type ExtensionRequest } from './extend-sample.js';
import { newSample } from './new-series.js';

export interface IntakeRequest extends ExtensionRequest, Pick<DesignOptions, 'rvUnits'> {
  /** The names of the series to update or add, if not all. */
  readonly selection: readonly string[] | undefined;
  /** Those that could not be read. */
  readonly unread: readonly Skipped[];
  /** Those that are not expected to have new days. */
  readonly retired: ReadonlySet<string>;
  /** Throws an `InputError` if the VaR that is asked for cannot be had from this sample. */
  readonly check: (sample: Sample, stored?: number) => void;
}

export interface Taken {
  /** The series' number, which for a new one follows the run's last. */
  readonly index: number;
  readonly change: Change;
  /** If it differs from the stored one. */
  readonly sample: Sample | undefined;
  readonly pending: Pending;
}

const pricesOf = ({ lastPrice, assetPrices }: Sample): string => JSON.stringify([lastPrice, assetPrices]);

function takeStored(store: RunStore, index: number, inputs: readonly Series[], request: IntakeRequest): Taken {
  const { sample, change, pending } = extendSample(store, index, inputs, request);
  request.check(sample, index);
  // A damaged record is found before any day is stored.
  store.readPublished(index);
  const stored = store.readSeries(index);
  // The next new price is set against the stored one, so a rescaling is kept even with no new day.
  const isChanged = change.added.length > 0 || change.revisedFrom !== null || pricesOf(sample) !== pricesOf(stored);
  return { index, change, sample: isChanged ? sample : undefined, pending };
}

function takeNew(store: RunStore, index: number, input: Series, { rvUnits, onNotice, check }: IntakeRequest): Taken {
  const sample = newSample(store, input, rvUnits, onNotice);
  check(sample);
  const change = { series: sample.name, added: [], revisedFrom: null, isNew: true } as const;
  return { index, change, sample, pending: { lastDay: labelOf(sample, sample.returns.length - 1), revisedDays: [] } };
}

export function takeIn(
  store: RunStore,
  inputs: readonly Series[],
  request: IntakeRequest,
): { taken: Taken[]; skipped: Skipped[] } {
  const [{ settings, manifest }, { add, selection, retired, unread }] = [store, request];
  const sampleForm = sampleFormOf(settings);
  if (add && sampleForm.joinsSeries)
    throw new InputError(
      "a portfolio's models are fitted to all its assets at once, so another asset needs a new sweep",
    );
  const [taken, skipped] = [[] as Taken[], [] as Skipped[]];
  const known = new Set(manifest.series.flatMap(({ name }) => sampleForm.namesIn(name, settings)));
  const attempt = (name: string, take: () => Taken): void => {
    if (selection && !selection.includes(name)) return;
    try {
      const result = take();
      if (result.sample || !retired.has(name)) taken.push(result);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // New days that a retired series refuses are still worth a word.
      if (!retired.has(name) || (known.has(name) && inputs.some((input) => input.name === name)))
        skipped.push(unread.find((entry) => entry.name === name) ?? { name, reason: error.message });
    }
  };
  manifest.series.forEach(({ name }, index) => attempt(name, () => takeStored(store, index, inputs, request)));

  // The one series of a run may go on under another name.
  const isRenamed = !add && inputs.length === 1 && manifest.series.length === 1;
  const others = isRenamed ? [] : inputs.filter(({ name }) => !known.has(name));
  for (const name of new Set(others.map((input) => input.name)))
    attempt(name, () => {
      const [input, twin] = others.filter((other) => other.name === name);
      if (!add)
        throw new InputError(`the run has no such series${sampleForm.joinsSeries ? '' : '; --add takes it in'}`);
      if (twin) throw new InputError(`the new data has two series named ${JSON.stringify(name)}`);
      const count = manifest.series.length + taken.filter(({ change }) => change.isNew).length;
      return takeNew(store, count, input, request);
    });
  const isWanted = ({ name }: Skipped): boolean =>
    add && !known.has(name) && !retired.has(name) && (selection?.includes(name) ?? true);
  return { taken, skipped: [...skipped, ...unread.filter(isWanted)] };
}
