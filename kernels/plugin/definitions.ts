// What a plugin exports. Everything is written for returns that have been scaled to a variance of one.
import type { Term, Value } from './terms.js';

/** A parameter that is reported in another form than it is fitted in, usually to make a constraint linear. */
export interface Reparameterization {
  readonly parameter: Term;
  readonly reported: Value;
  /** The fitted value from the reported one. It may use the parameters that are reported as they are. */
  readonly fitted: (reported: Term) => Value;
}

export interface PartDefinition {
  readonly parameters: readonly Term[];
  readonly constraints?: readonly Term[];
  readonly report?: readonly Reparameterization[];
}

/** Values of the fitted parameters, in their order. */
export type Start = readonly number[];

/** Gives numbers in (0, 1) for random starts, and ½ for the usual ones. */
export type Draw = () => number;

export interface DayVolatility {
  readonly variance: Term;
  /** The standard deviation, σ. */
  readonly deviation: Term;
}

export interface ObservedDay extends DayVolatility {
  /** The return less its mean. */
  readonly shock: Term;
  /** The shock over σ. */
  readonly error: Term;
}

export interface LaggedQuantity<Day> {
  /** What it is taken to be before the window. */
  readonly initial: Value;
  readonly value: (day: Day) => Value;
}

/** Gives a quantity one day ago, two days ago and so on. */
export type Lags<Day> = (count: number, quantity: LaggedQuantity<Day>) => Term[];

/** The parameters that change when the returns are multiplied by `factor`, each by name with its new value. */
export type Rescale = (factor: Term) => Readonly<Record<string, Value>>;

export interface FamilyDefinition extends PartDefinition {
  /** The power of σ that the recursion is in, or 0 for the logarithm of the variance. Default 2. */
  readonly power?: Value;
  /** Today's σ to that power, from earlier days. `level` is the same for a day that has passed. */
  readonly next: (past: {
    readonly lags: Lags<ObservedDay & { readonly level: Term }>;
    readonly startingVariance: Term;
  }) => Value;
  /** Under normal errors. */
  readonly persistence: Value;
  readonly rescale: Rescale;
  /** A start that resembles a GARCH with this intercept, and these weights on the lagged shocks and variances. */
  readonly start: (like: {
    readonly intercept: number;
    readonly shocks: readonly number[];
    readonly memory: readonly number[];
    readonly draw: Draw;
  }) => Start;
  /** The built-in families that it equals when its other parameters are zero. Their maxima become its starts. */
  readonly contains?: readonly string[];
}

export interface MeanDefinition extends PartDefinition {
  /** Today's mean, from earlier days and today's volatility. `observed` is a day's return. */
  readonly next: (
    past: DayVolatility & { readonly lags: Lags<ObservedDay & { readonly observed: Term }>; readonly windowMean: Term },
  ) => Value;
  readonly rescale: Rescale;
  readonly start: (like: { readonly windowMean: number; readonly draw: Draw }) => Start;
}

export interface DistributionDefinition extends PartDefinition {
  /** It must have mean 0 and variance 1. */
  readonly logDensity: (error: Term) => Value;
  readonly start: (like: { readonly draw: Draw }) => Start;
}

export type PluginPart =
  | { readonly part: 'family'; readonly define: (p: number, q: number) => FamilyDefinition }
  | { readonly part: 'mean'; readonly define: () => MeanDefinition }
  | { readonly part: 'distribution'; readonly define: () => DistributionDefinition };

/** @param define is given the numbers of lagged variances and of lagged shocks */
export const defineFamily = (define: (p: number, q: number) => FamilyDefinition): PluginPart => ({
  part: 'family',
  define,
});

export const defineMean = (define: () => MeanDefinition): PluginPart => ({ part: 'mean', define });

export const defineDistribution = (define: () => DistributionDefinition): PluginPart => ({
  part: 'distribution',
  define,
});
