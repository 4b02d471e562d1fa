// The options of a sweep, and their defaults.
import { availableParallelism } from 'node:os';
import type { DeviceChoice } from '../backends/gpu/choice.js';
import { chooseInstructionSet, type SimdChoice } from '../backends/instruction-sets.js';
import type { Skipped } from '../data/series.js';
import { MINIMUM_OBSERVATIONS } from '../data/validate.js';
import { InputError } from '../errors.js';
import { MOST_STARTS } from '../fit/search.js';
import { checkOptionNames, oneOf, wholeNumber } from '../options.js';
import type { DesignOptions, Notice } from '../models/preparation.js';
import type { ModelChoice } from '../models/spaces/choice.js';
import { isSource, type Source } from '../store/source.js';
import type { Settings } from '../store/plan.js';

export interface Progress {
  /** Fits stored or finished so far, and all the fits of the run. */
  readonly done: number;
  readonly total: number;
}

/** Where and how the fits are made. */
export interface ExecutionOptions {
  /** The URL of a Redis server, through which cluster workers do the fitting. */
  readonly redis?: string;
  /** Stops the work. What is stored stays, and the same call goes on from there. */
  readonly signal?: AbortSignal;
  /** Default `auto`, or `gpu` if a device is given. */
  readonly backend?: 'auto' | 'cpu' | 'gpu';
  /** A GPU's number in `listDevices`, or a part of its name. Default: the first that is hardware. */
  readonly device?: DeviceChoice;
  /** CPU threads. Default: one for each core. */
  readonly threads?: number;
  /** The CPU's vector instructions, which change no result. Default `auto`: the widest that can run here. */
  readonly simd?: SimdChoice;
  readonly onProgress?: (progress: Progress) => void;
  /** Without this, warnings go to `process.emitWarning`. */
  readonly onNotice?: (notice: Notice) => void;
}

export interface SweepOptions extends ModelChoice, DesignOptions, ExecutionOptions {
  /** The folder to store the run in, or to resume it from. Without one, the run is kept in memory. */
  readonly out?: string;
  /** Days in each fit. Default 500. */
  readonly window?: number;
  /** The window starts at that many days and grows. */
  readonly expanding?: boolean;
  /** Days between refits. Default 1. */
  readonly refitEvery?: number;
  /** More seeded starts for every fit: slower, surer. */
  readonly starts?: number;
  /** Store the numbers to about seven digits, in a fifth of the space. The blocks are then no Arrow files. */
  readonly compact?: boolean;
  /** Series that could not be read, to be listed with any that turn out to be unfit. */
  readonly skipped?: readonly Skipped[];
  /** Stored with the run. */
  readonly source?: Source;
}

export type Execution = ExecutionOptions & Required<Omit<ExecutionOptions, 'device' | 'redis' | 'signal'>>;

export const EXECUTION_OPTIONS: readonly (keyof ExecutionOptions)[] = [
  'backend',
  'device',
  'threads',
  'simd',
  'redis',
  'signal',
  'onProgress',
  'onNotice',
];

const NAMES: readonly (keyof SweepOptions)[] = [
  'out',
  'space',
  'models',
  'regressors',
  'rvUnits',
  'jumpLevel',
  'startUp',
  'plugins',
  'window',
  'expanding',
  'refitEvery',
  'starts',
  'compact',
  'skipped',
  'source',
  ...EXECUTION_OPTIONS,
];
export const USUAL_WINDOW = 500;
const MOST_DAYS = 1_000_000;
const MOST_THREADS = 256;

function emitWarning({ level, message }: Notice): void {
  if (level === 'warn') process.emitWarning(message, 'VolsweepWarning');
}

export function resolveExecution(options: ExecutionOptions): Execution {
  const { device, redis, signal, simd = 'auto', onProgress = (): void => undefined, onNotice = emitWarning } = options;
  if (typeof onProgress !== 'function' || typeof onNotice !== 'function')
    throw new InputError('onProgress and onNotice must be functions');
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw new InputError('signal must be an AbortSignal');
  // The URL is never shown, as it may hold a password.
  if (redis !== undefined && !(typeof redis === 'string' && /^rediss?:\/\/./.test(redis) && URL.canParse(redis))) {
    throw new InputError('the Redis URL must look like redis://host:6379');
  }
  const usual = device === undefined ? 'auto' : 'gpu';
  const backend = oneOf('backend', options.backend ?? usual, ['auto', 'cpu', 'gpu'] as const);
  if (device !== undefined && !Number.isInteger(device) && !(typeof device === 'string' && device.trim() !== ''))
    throw new InputError("device must be a GPU's number or a part of its name");
  if (device !== undefined && backend === 'cpu') throw new InputError('device chooses a GPU, but the back end is cpu');
  // One that cannot run is refused before anything is stored. Asking the processor can wait until there is work.
  if (simd !== 'auto') chooseInstructionSet(simd);
  return {
    backend,
    simd,
    device,
    threads: wholeNumber('threads', options.threads ?? Math.min(availableParallelism(), MOST_THREADS), 1, MOST_THREADS),
    redis,
    signal,
    onProgress,
    onNotice,
  };
}

/** For the caller that hands out the work, as opposed to a cluster worker. */
export function resolveCoordination(options: ExecutionOptions): Execution {
  if (
    options.redis !== undefined &&
    (options.backend ?? options.device ?? options.threads ?? options.simd) !== undefined
  ) {
    throw new InputError(
      'with Redis, each worker has its own back end, device, threads and instructions: give those to volsweep worker',
    );
  }
  return resolveExecution(options);
}

export type Schedule = Pick<Settings, 'window' | 'expanding' | 'refitEvery' | 'starts'>;

export const resolveSchedule = (options: Partial<Schedule>): Schedule => ({
  window: wholeNumber('window', options.window ?? USUAL_WINDOW, MINIMUM_OBSERVATIONS, MOST_DAYS),
  expanding: oneOf('expanding', options.expanding ?? false, [true, false]),
  refitEvery: wholeNumber('the refit interval', options.refitEvery ?? 1, 1, MOST_DAYS),
  starts: wholeNumber('starts', options.starts ?? 0, 0, MOST_STARTS),
});

export function checkSweepOptions(options: SweepOptions): void {
  checkOptionNames(options, NAMES);
  const { out, source } = options;
  if (source !== undefined && !isSource(source))
    throw new InputError('source needs a file, flags and warnings, all as text');
  if (out !== undefined && (typeof out !== 'string' || out === '')) throw new InputError('out must name a folder');
}
