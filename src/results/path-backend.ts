// Where the paths of a backtest or of a table are simulated. Those take every origin, which is enough work for a GPU.
import type { DeviceChoice } from '../backends/gpu/choice.js';
import { InputError } from '../errors.js';
import { PathDevice } from '../models/paths/device.js';
import { oneOf } from '../options.js';
import type { Settings } from '../store/plan.js';
import type { RiskTerms } from './risk-terms.js';

export interface PathBackendOptions {
  /** Where the paths of several days are simulated. Default `cpu`, or `gpu` if a device is given. */
  readonly backend?: 'cpu' | 'gpu';
  /** A GPU's number in `listDevices`, or a part of its name. */
  readonly device?: DeviceChoice;
}

export const PATH_BACKEND_OPTIONS: readonly (keyof PathBackendOptions)[] = ['backend', 'device'];

/** Gives what opens the GPU, if one is asked for. The caller must close it. */
export function checkPathBackend(
  { assets }: Settings,
  terms: RiskTerms,
  { backend, device }: PathBackendOptions,
): () => PathDevice | undefined {
  const chosen = oneOf('backend', backend ?? (device === undefined ? 'cpu' : 'gpu'), ['cpu', 'gpu']);
  if (device !== undefined && chosen === 'cpu') throw new InputError('device chooses a GPU, but the back end is cpu');
  if (chosen === 'cpu') return () => undefined;
  if (terms.horizon === 1)
    throw new InputError('the gpu back end has no work at a horizon of one day, which needs no simulation');
  if (assets) throw new InputError("a portfolio's paths are simulated on the CPU only");
  return () => new PathDevice(device, terms);
}
