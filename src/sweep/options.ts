// The options of a sweep, and their defaults.
import { availableParallelism } from 'node:os';
import { MINIMUM_OBSERVATIONS } from '../data/validate.js';
import { InputError } from '../errors.js';
import { MOST_STARTS } from '../fit/search.js';
import { checkOptionNames, oneOf, wholeNumber } from '../options.js';
import type { MeasureOptions, Notice } from '../spaces/prepare.js';
import type { Choice } from '../spaces/spaces.js';
import type { Settings } from './plan.js';

export interface Progress {
  /** Fits stored or finished so far, and all the fits of the run. */
  readonly done: number;
  readonly total: number;
}

export interface SweepOptions extends Choice, MeasureOptions {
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
  /** Default `auto`. */
  readonly backend?: 'auto' | 'cpu' | 'gpu';
  /** CPU threads. Default: one for each core. */
  readonly threads?: number;
  readonly onProgress?: (progress: Progress) => void;
  /** Without this, warnings go to `process.emitWarning`. */
  readonly onNotice?: (notice: Notice) => void;
}

export interface ResolvedOptions extends Required<
  Pick<SweepOptions, 'backend' | 'threads' | 'onProgress' | 'onNotice'>
> {
  /** The settings that do not depend on the data. */
  readonly schedule: Pick<Settings, 'window' | 'expanding' | 'refitEvery' | 'starts'>;
}

const NAMES: readonly (keyof SweepOptions)[] = [
  'out',
  'space',
  'models',
  'regressors',
  'rvUnits',
  'jumpLevel',
  'window',
  'expanding',
  'refitEvery',
  'starts',
  'backend',
  'threads',
  'onProgress',
  'onNotice',
];
const MOST_DAYS = 1_000_000;
const MOST_THREADS = 256;

function emitWarning({ level, message }: Notice): void {
  if (level === 'warn') process.emitWarning(message, 'VolsweepWarning');
}

export function resolveOptions(options: SweepOptions): ResolvedOptions {
  checkOptionNames(options, NAMES);
  const { out, onProgress = (): void => undefined, onNotice = emitWarning } = options;
  if (out !== undefined && (typeof out !== 'string' || out === '')) throw new InputError('out must name a folder');
  if (typeof onProgress !== 'function' || typeof onNotice !== 'function') {
    throw new InputError('onProgress and onNotice must be functions');
  }
  return {
    schedule: {
      window: wholeNumber('window', options.window ?? 500, MINIMUM_OBSERVATIONS, MOST_DAYS),
      expanding: oneOf('expanding', options.expanding ?? false, [true, false]),
      refitEvery: wholeNumber('the refit interval', options.refitEvery ?? 1, 1, MOST_DAYS),
      starts: wholeNumber('starts', options.starts ?? 0, 0, MOST_STARTS),
    },
    backend: oneOf('backend', options.backend ?? 'auto', ['auto', 'cpu', 'gpu'] as const),
    threads: wholeNumber('threads', options.threads ?? Math.min(availableParallelism(), MOST_THREADS), 1, MOST_THREADS),
    onProgress,
    onNotice,
  };
}
