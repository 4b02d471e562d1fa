// What a timing study gives.
import type { InstructionSet } from '../../kernels/simd/format.js';
import type { BackendName } from '../backends/backend.js';
import type { AdapterDescription } from '../backends/gpu/choice.js';
import type { InstructionSetSupport } from '../backends/instruction-sets.js';

export interface Computer {
  readonly processor: string;
  readonly cores: number;
  readonly memoryBytes: number;
  readonly system: string;
  readonly node: string;
}

/** Where a point of the grid is fitted. */
export interface TimedBackend {
  readonly backend: BackendName;
  /** The shaders are emulated on the CPU, so the times say nothing about a GPU. */
  readonly software: boolean;
  /** Null on an adapter, which the most threads that are timed drive together. */
  readonly threads: number | null;
  /** What the CPU computes with, also where it only confirms an adapter's fits. */
  readonly simd: InstructionSet;
}

/** What is fitted at a point of the grid. */
export interface Size {
  /** Null for models of one series. */
  readonly assets: number | null;
  readonly window: number;
  /** Consecutive windows that are handed over together. Every model is fitted to each. */
  readonly batch: number;
}

/** Seconds in a run, summed over its threads. */
export interface Split {
  readonly upload: number;
  /** On an adapter: the threads' wait for it. What it does while they are busy costs nothing, and is not counted. */
  readonly kernel: number;
  readonly readBack: number;
  /** On an adapter: the CPU's kernels, which confirm each fit in double precision. */
  readonly finish: number;
  /** All the host's other work: steps, starts, forecasts, and the models that need no kernel. */
  readonly optimizer: number;
}

export interface ErrorSizes {
  readonly median: number;
  readonly largest: number;
}

/** Absolute differences between a back end's single precision and the CPU's double, where its local searches end. */
export interface SinglePrecisionError {
  readonly points: number;
  readonly loglik: ErrorSizes;
  /** Of a point's worst derivative, for data scaled to unit variance. */
  readonly gradient: ErrorSizes;
}

export interface Timing extends TimedBackend, Size {
  /** The back end in words, such as `cpu, 2 threads`, `gpu` or `software adapter`. */
  readonly label: string;
  /** In each run. An evaluation is a log-likelihood with its gradient, and its likelihood-days are its window's days. */
  readonly fits: number;
  readonly failed: number;
  readonly evaluations: number;
  readonly likelihoodDays: number;
  /** The share of the CPU's lanes that did useful work, by days run. Null if no kernel ran there. */
  readonly laneFill: number | null;
  /** Of each timed run, by the clock on the wall. */
  readonly runSeconds: readonly number[];
  /** Their median, which the rates come from. */
  readonly seconds: number;
  /** The slowest less the fastest, as a share of the median. Null with one run. */
  readonly spread: number | null;
  readonly fitsPerSecond: number;
  readonly likelihoodDaysPerSecond: number;
  /** The host's ceiling: the fits a second of the same threads with a device that costs nothing. */
  readonly ceilingFitsPerSecond: number;
  /** The untimed runs that came first. */
  readonly warmUp: { readonly runs: number; readonly seconds: number };
  /** Paid once for these models, and so in no timed run. */
  readonly compileSeconds: number;
  /** The mean of the timed runs. */
  readonly split: Split;
  /** Null if no model was evaluated in single precision. */
  readonly singlePrecisionError: SinglePrecisionError | null;
}

/** A hardware GPU against one count of CPU threads. */
export interface Crossover extends Omit<Size, 'batch'> {
  readonly threads: number;
  /** The GPU is faster at this batch and at every larger one that both ran. Null if there is no such batch. */
  readonly batch: number | null;
  readonly largestBatch: number;
  /** The GPU's rate over the CPU's, at the largest batch. */
  readonly speedUp: number;
}

export interface TimedInstructionSet extends InstructionSetSupport {
  /** At the last size that the fewest threads were timed at. Null if it cannot run. */
  readonly timing: Timing | null;
}

export interface Bench {
  readonly version: string;
  readonly machine: Computer;
  /** Null if none was timed. */
  readonly adapter: AdapterDescription | null;
  readonly space: string;
  readonly models: readonly string[];
  readonly starts: number;
  readonly seed: number;
  readonly repeats: number;
  readonly timings: readonly Timing[];
  /** Empty unless the CPU was timed. If one set was asked for, only that is listed. */
  readonly instructionSets: readonly TimedInstructionSet[];
  /** Empty unless the CPU and a hardware GPU were both timed. */
  readonly crossovers: readonly Crossover[];
  /** What the study shows of the GPU, or why it shows nothing, in sentences. */
  readonly conclusions: readonly string[];
  /** What the host's ceiling leaves for any GPU to gain, in a sentence. Null unless the CPU's kernels were timed. */
  readonly ceiling: string | null;
  /** Why its figures should be taken with care, in sentences. */
  readonly warnings: readonly string[];
}
