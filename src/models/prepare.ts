// Matches the chosen models to the data.
import type { Series } from '../data/series.js';
import { InputError } from '../errors.js';
import { START_UPS } from '../fit/start-up.js';
import { oneOf } from '../options.js';
import { byKind, traitsIn } from './catalog.js';
import type { Design, Sample } from './design.js';
import type { DesignOptions, NeededColumns, Notice, Preparation, SampleForm } from './preparation.js';
import { separateSeries } from './separate-series.js';
import { selectModels, type ModelChoice } from './spaces/choice.js';

export interface Prepared extends Preparation {
  readonly space: string;
  readonly notices: readonly Notice[];
}

export const sampleFormOf = (design: Pick<Design, 'models'>): SampleForm =>
  byKind(design).find(({ kind }) => kind.sampleForm)?.kind.sampleForm ?? separateSeries;

/** What `readSeries` must be told, to give the columns that these models use. With `assets`, use `readAssets`. */
export function neededColumns(choice: ModelChoice): NeededColumns {
  const selection = selectModels(choice);
  return sampleFormOf(selection).neededColumns({ ...selection, regressors: choice.regressors });
}

/** Throws an `InputError` if the sample's columns do not suit the models. */
export function checkSample(sample: Sample, whole: Design): void {
  for (const { kind, design } of byKind(whole)) kind.check(sample, design);
}

function checkStarts(whole: Design): void {
  const parts = byKind(whole);
  if (parts.every(({ kind, design }) => design.models.every((id) => kind.storedValues(id, design).exact)))
    throw new InputError(`${parts[0].kind.whyNoStarts}, so it takes no starts`);
}

/** @param isCompared whether the models are to be compared with each other, as in a sweep */
export function prepare(
  all: readonly Series[],
  options: ModelChoice & DesignOptions & { readonly starts?: number },
  isCompared: boolean,
): Prepared {
  const selection = selectModels(options);
  const { space, plugins } = selection;
  const startUp = oneOf('the start-up', options.startUp ?? 'window', START_UPS);
  if (startUp === 'backcast' && !traitsIn(selection).some(({ hasStartUp }) => hasStartUp))
    throw new InputError("a backcast starts a model of one series' returns, such as GARCH, and none is chosen");
  const notices: Notice[] = [];
  const { rvUnits, jumpLevel, regressors, starts = 0 } = options;
  const notify = (notice: Notice): void => void notices.push(notice);
  const request = { ...selection, rvUnits, jumpLevel, regressors, isCompared, notify };
  const { samples, ...prepared } = sampleFormOf(selection).prepare(all, request);
  const design = { ...prepared.design, ...(startUp === 'backcast' && { startUp }), ...(plugins && { plugins }) };
  if (starts) checkStarts({ ...design, starts });
  for (const sample of samples) checkSample(sample, { ...design, starts: 0 });
  return { space, design, samples, notices };
}
