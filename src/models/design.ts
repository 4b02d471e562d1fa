// What is fitted, and to what.
import type { Series } from '../data/series.js';

/** What multiplies a series' returns to give percent, and its realized variances to give percent squared. */
export interface Units {
  readonly returns: number;
  readonly measures: number;
}

/** A series that has been checked against the models. It has units if it has realized measures. */
export interface Sample extends Series {
  readonly units?: Units;
  /** For a portfolio: the last price of each asset that was read from prices. */
  readonly assetPrices?: Readonly<Record<string, number>>;
}

/** A plugin, as a run records it. */
export interface PluginRecord {
  /** Its file's name, without the folder. */
  readonly name: string;
  readonly sha256: string;
}

/** The plugins whose parts an id may name. They must have been loaded. */
export interface PluginScope {
  readonly plugins?: readonly PluginRecord[];
}

/** Everything that decides a fit, apart from its window. */
export interface Design extends PluginScope {
  readonly models: readonly string[];
  readonly starts: number;
  /** With multiplicative error models: the regressors of the wide one. */
  readonly regressors?: readonly string[];
  /** With models that test for jumps: the tests' one-sided level. */
  readonly jumpLevel?: number;
  /** With models of the returns, unless their filters start from the whole window. */
  readonly startUp?: 'backcast';
  /** With multivariate models: the assets, which are the sample's columns. */
  readonly assets?: readonly string[];
}

export interface Refit {
  /** Its place among the run's refits. */
  readonly number: number;
  /** The row of the window's first day, and the number of days in it. */
  readonly start: number;
  readonly length: number;
  /** The row of the window's last day, and how many origins from there on use this fit. */
  readonly origin: number;
  readonly origins: number;
  /** The days since the refit before it. */
  readonly newDays: number;
}
