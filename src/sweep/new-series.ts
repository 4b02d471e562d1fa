// Makes a series that an update adds into a sample like the run's others.
import { toSeries, type SeriesInput } from '../data/named.js';
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Sample } from '../models/design.js';
import type { DesignOptions, Notice } from '../models/preparation.js';
import { checkSample, sampleFormOf } from '../models/prepare.js';
import type { RunStore } from '../store/store.js';

export function toSweptSeries(input: SeriesInput, window: number): Series {
  const series = toSeries(input);
  const { name, returns } = series;
  if (returns.length >= window) return series;
  throw new InputError(
    `too few rows: ${JSON.stringify(name)} has ${returns.length} returns, and the window is ${window} days`,
  );
}

export function newSample(
  store: RunStore,
  input: Series,
  rvUnits: DesignOptions['rvUnits'],
  notify: (notice: Notice) => void,
): Sample {
  const { settings } = store;
  const series = toSweptSeries(input, settings.window);
  if (!series.dates !== !store.lastDate)
    throw new InputError(`the run's series are stored ${series.dates ? 'without' : 'with'} dates, unlike this one`);
  const request = { ...settings, isLenient: false, isCompared: true, notify, rvUnits: series.columns?.rv && rvUnits };
  const [sample] = sampleFormOf(settings).prepare([series], request).samples;
  checkSample(sample, settings);
  return sample;
}
