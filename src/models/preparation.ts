// How the user's series become the samples that a run's models are fitted to.
import type { Series } from '../data/series.js';
import type { StartUp } from '../fit/start-up.js';
import type { Design, PluginScope, Sample } from './design.js';

export interface Notice {
  readonly level: 'info' | 'warn';
  readonly message: string;
  /** Figures for programs to read. They are fields of the command's JSON log. */
  readonly details?: Readonly<Record<string, number | string | boolean>>;
}

export interface DesignOptions {
  /** Whether `rv`, `bv` and `tbv` are in decimals squared or percent squared. Default: told from the returns. */
  readonly rvUnits?: 'decimal' | 'percent';
  /** The one-sided level of the jump tests in the `cv-jv` and `c-j` regressions. Default 0.999. */
  readonly jumpLevel?: number;
  /** What the variance of a model of the returns starts from. Default `window`. */
  readonly startUp?: StartUp;
}

/** The models that were chosen, and how. */
export interface Selection extends PluginScope {
  readonly space: string;
  readonly models: readonly string[];
  /** Whether they are all of a named space, which leaves out what the data cannot serve. */
  readonly isLenient: boolean;
}

export interface PreparationRequest extends Selection, DesignOptions {
  readonly regressors?: readonly string[];
  /** Whether the models are to be compared with each other, as in a sweep. */
  readonly isCompared: boolean;
  readonly notify: (notice: Notice) => void;
}

export interface Preparation {
  readonly design: Omit<Design, 'starts'>;
  readonly samples: readonly Sample[];
}

/** What a kind settles once it has seen the data. */
export interface Adaptation extends Pick<Design, 'models' | 'regressors'> {
  /** Columns that it needs beyond those in its models' traits. */
  readonly needs: readonly string[];
}

/** What `readSeries` must be told, to give the columns that some models use. With `assets`, use `readAssets`. */
export interface NeededColumns {
  extra: string[];
  realized: boolean;
  assets?: true;
}

/** All the models of a run share one. */
export interface SampleForm {
  /** Whether all the series make one sample. Otherwise each is its own. */
  readonly joinsSeries: boolean;
  neededColumns(choice: Pick<Design, 'models' | 'regressors' | 'plugins'>): NeededColumns;
  /** The same for new days, given a stored sample. */
  storedColumns(sample: Sample, design: Design, hasUnits: boolean): NeededColumns;
  prepare(all: readonly Series[], request: PreparationRequest): Preparation;
  /** The names of the series that a sample is made from, and those series. */
  namesIn(sampleName: string, design: Design): readonly string[];
  seriesIn(sample: Sample, design: Design): Series[];
  /** Columns that a sample loses if new days come without them. */
  spareColumns(design: Design): string[];
  /** A stored sample made again, from its series with their new days. */
  renew(stored: Sample, all: readonly Series[], notify: (notice: Notice) => void): Sample;
}
