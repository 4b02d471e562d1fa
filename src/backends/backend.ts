// What every back end does: evaluate a batch of points.
import type { Model } from '../../kernels/model.js';
import type { Program } from '../../kernels/script/program.js';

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
  load(dataset: Dataset): void;
  /** Fills in each point's log-likelihood and gradient. No result depends on what else is in the batch. */
  evaluate(model: Model, batch: readonly Evaluation[]): void;
}

/** Points for one program, laid out as a device reads them. */
export interface Batch {
  readonly program: number;
  readonly count: number;
  /** For each point, its `RecordField`s: its dataset and window, the model's statistics, and the parameters. */
  readonly records: Float32Array;
}

/** A back end that is slow to answer, and so takes many models at once. If a call rejects, the device is lost. */
export interface GpuEvaluator {
  /** Gives the number by which batches name it. */
  compile(program: Program): Promise<number>;
  /** Keeps a dataset on the device until it is released as often. Gives its number, or nothing if there is no room. */
  hold(dataset: Dataset): number | undefined;
  release(dataset: Dataset): void;
  /**
   * Evaluates the batches with one wait. It has read the records by the time it returns, and several rounds may be in
   * flight. For each batch it gives each point's outputs.
   */
  evaluateRound(batches: readonly Batch[]): Promise<Float64Array[]>;
}

/** What a host needs to reach the GPU process. */
export interface GpuAddress {
  readonly path: string;
  /** How many values of data it may keep on the device. */
  readonly room: number;
}

/** A thread's use of the GPU, which may begin and end in the middle of its work. */
export interface GpuAccess {
  readonly device: GpuEvaluator | undefined;
  /** Whether the device takes all that it can, and not only what it is faster at. */
  readonly isForced: boolean;
  /** Whether one may be opened if the thread asks for it, saying how many shaders it would need. */
  readonly mayAsk: boolean;
  ask(shaders: number): void;
  /** Says that its shaders are compiled, so that further windows can go to the device. */
  noteCompiled(): void;
  /** Ends the use of the device, on all threads. */
  giveUp(reason: string): void;
}
