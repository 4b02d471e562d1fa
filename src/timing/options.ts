// The options of a timing study, and the grid that they describe.
import type { InstructionSet } from '../../kernels/simd/format.js';
import type { BackendName } from '../backends/backend.js';
import type { DeviceChoice } from '../backends/gpu/choice.js';
import { chooseInstructionSet, type SimdChoice } from '../backends/instruction-sets.js';
import { MINIMUM_OBSERVATIONS } from '../data/validate.js';
import { InputError } from '../errors.js';
import { checkOptionNames, nonEmptyList, oneOf, wholeNumber } from '../options.js';
import type { ModelChoice } from '../models/spaces/choice.js';
import { resolveExecution, resolveSchedule, type Progress } from '../sweep/options.js';
import { needsAssets } from './data.js';

export interface BenchOptions extends Pick<ModelChoice, 'space' | 'models'> {
  /** Default: every one that is present. */
  readonly backends?: readonly BackendName[];
  /** An adapter's number in `listDevices`, or a part of its name. Default: the first that is hardware. */
  readonly device?: DeviceChoice;
  /** Windows that are handed over together. Default: one block, and then four times as many while runs stay short. */
  readonly batches?: readonly number[];
  /** Default 500 and 2,500 days. */
  readonly windows?: readonly number[];
  /** For multivariate models. Default 4 and 12. */
  readonly assets?: readonly number[];
  /** Default: one, and one for each core. */
  readonly threads?: readonly number[];
  /** Default `auto`: the widest that can run here, with each of the others at one size. */
  readonly simd?: SimdChoice;
  /** More seeded starts for every fit, as in a sweep. */
  readonly starts?: number;
  /** Timed runs at each point. Default 3. */
  readonly repeats?: number;
  /** Seconds of untimed runs before them. There is always one such run. Default 0.3. */
  readonly warmUp?: number;
  /** Of the simulated data. Default 1. */
  readonly seed?: number;
  readonly signal?: AbortSignal;
  /** Counts timings. The total falls as batches turn out too slow to try. */
  readonly onProgress?: (progress: Progress) => void;
}

/** The values along one side of the grid, in rising order. */
export interface Axis<Value = number> {
  readonly values: readonly Value[];
  /** Values that were asked for are all timed, however long that takes. */
  readonly given: boolean;
}

export interface Plan extends Required<Pick<BenchOptions, 'starts' | 'repeats' | 'warmUp' | 'seed' | 'onProgress'>> {
  readonly choice: ModelChoice;
  readonly backends: Axis<BackendName>;
  readonly device: DeviceChoice | undefined;
  /** Without these, the batches depend on the models' blocks. */
  readonly batches: readonly number[] | undefined;
  readonly windows: Axis;
  readonly assets: Axis<number | null>;
  readonly threads: readonly number[];
  readonly simd: InstructionSet;
  /** Whether the other instruction sets are timed too, at one size. */
  readonly comparesSimd: boolean;
  readonly signal: AbortSignal | undefined;
}

const NAMES: readonly (keyof BenchOptions)[] = [
  'space',
  'models',
  'backends',
  'device',
  'batches',
  'windows',
  'assets',
  'threads',
  'simd',
  'starts',
  'repeats',
  'warmUp',
  'seed',
  'signal',
  'onProgress',
];

/** One of each family in arch85. All 85 would keep a software adapter compiling for a minute. */
const USUAL_MODELS = ['ar1-garch-p1q1', 'ar1-tarch-p1q1', 'ar1-egarch-p1q1'];
const BACKENDS: readonly BackendName[] = ['cpu', 'gpu'];
// A window and a batch together stay within the days that can be simulated.
export const LARGEST_BATCH = 32_768;
const LONGEST_WINDOW = 40_000;
const MOST_ASSETS = 250;
const LONGEST_WARM_UP_SECONDS = 600;

function axisOf(
  name: string,
  given: readonly number[] | undefined,
  usual: readonly number[],
  check: (value: number) => unknown,
): Axis {
  const values = given === undefined ? usual : nonEmptyList(name, given);
  // A sweep's checks would take a missing entry for their default.
  for (const value of values) check(value ?? NaN);
  return { values: [...new Set(values)].sort((left, right) => left - right), given: given !== undefined };
}

function resolveBackends({ backends, device, threads }: BenchOptions): Plan['backends'] {
  if (backends === undefined) return { values: BACKENDS, given: device !== undefined };
  for (const name of nonEmptyList('backends', backends)) oneOf('a back end', name, BACKENDS);
  if (threads !== undefined && !backends.includes('cpu'))
    throw new InputError('threads have no effect unless the cpu back end is timed');
  if (device !== undefined && !backends.includes('gpu'))
    throw new InputError('a device has no effect unless the gpu back end is timed');
  return { values: BACKENDS.filter((name) => backends.includes(name)), given: true };
}

function resolveAssets(choice: ModelChoice, assets: BenchOptions['assets']): Plan['assets'] {
  if (needsAssets(choice))
    return axisOf('assets', assets, [4, 12], (count) => wholeNumber('assets', count, 2, MOST_ASSETS));
  if (assets !== undefined)
    throw new InputError('assets have no effect on models of one series: try the space multi63');
  return { values: [null], given: false };
}

export function resolvePlan(options: BenchOptions): Plan {
  checkOptionNames(options, NAMES);
  const { space, models = space === undefined ? USUAL_MODELS : undefined, batches, warmUp = 0.3 } = options;
  const choice = { space, models };
  if (typeof warmUp !== 'number' || !(warmUp >= 0 && warmUp <= LONGEST_WARM_UP_SECONDS))
    throw new InputError(`the warm-up must be from 0 to ${LONGEST_WARM_UP_SECONDS} seconds, not ${String(warmUp)}`);
  const { device, signal, onProgress } = resolveExecution({
    device: options.device,
    signal: options.signal,
    onProgress: options.onProgress,
  });
  return {
    choice,
    backends: resolveBackends(options),
    device,
    batches:
      batches === undefined
        ? undefined
        : axisOf('batches', batches, [], (size) => wholeNumber('a batch', size, 1, LARGEST_BATCH)).values,
    windows: axisOf('windows', options.windows, [500, 2500], (window) =>
      wholeNumber('window', window, MINIMUM_OBSERVATIONS, LONGEST_WINDOW),
    ),
    assets: resolveAssets(choice, options.assets),
    threads: axisOf('threads', options.threads, [1, resolveExecution({}).threads], (threads) =>
      resolveExecution({ threads }),
    ).values,
    simd: chooseInstructionSet(options.simd),
    comparesSimd: (options.simd ?? 'auto') === 'auto',
    starts: resolveSchedule({ starts: options.starts }).starts,
    repeats: wholeNumber('repeats', options.repeats ?? 3, 1, 1000),
    warmUp,
    seed: wholeNumber('seed', options.seed ?? 1, 0, 2 ** 31 - 1),
    signal,
    onProgress,
  };
}
