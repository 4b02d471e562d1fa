// What every back end does: evaluate a batch of points.
import type { Model } from '../../kernels/model.js';
import { RecordField } from '../../kernels/script/records.js';

/** Observations row by row, with what is modelled in the first column. */
export interface Dataset {
  readonly values: Float64Array;
  readonly columns: number;
}

export const NO_DATA: Dataset = { values: new Float64Array(0), columns: 0 };

/** A stretch of the data's rows, with the statistics that models are given for it. */
export interface Window {
  readonly start: number;
  readonly length: number;
  /** Of the returns. An outlier gives the likelihood more maxima, so the search works harder. */
  readonly kurtosis: number;
  /** The most equal returns in a row. */
  readonly longestRun: number;
  readonly statistics: readonly number[];
  /** What each column is multiplied by. These are among the statistics too. */
  readonly multipliers: readonly number[];
}

/** Parameters for a window's scaled data. */
export interface Point {
  readonly window: Window;
  readonly parameters: readonly number[];
}

/** A point with room for its results. Where the likelihood is not defined, they are not finite. */
export interface Evaluation extends Point {
  loglik: number;
  readonly gradient: number[];
}

export type BackendName = 'cpu' | 'gpu';

export interface Backend {
  /** Replaces the data that windows refer to. */
  load(dataset: Dataset): void | Promise<void>;
  /** Fills in each point's log-likelihood and gradient. No result depends on what else is in the batch. */
  evaluate(model: Model, batch: readonly Evaluation[]): void | Promise<void>;
}

/** Points of one model, laid out as a device reads them. */
export interface Batch {
  readonly model: Model;
  readonly count: number;
  /**
   * For each point, its `RecordField`s: its window's first row and length, the model's statistics, and the parameters.
   */
  readonly records: Float32Array;
}

export const recordLengthOf = ({ recursion }: Model): number =>
  RecordField.statistics + recursion.statistics.length + recursion.parameters.length;

/** A back end that is slow to answer, and so takes many models at once. */
export interface GpuEvaluator extends Backend {
  /**
   * Evaluates the batches with one wait. It has read the records by the time it returns, and several rounds may be in
   * flight. For each batch it gives each point's `EvaluationField`s: its log-likelihood and then its gradient.
   */
  evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]>;
}
