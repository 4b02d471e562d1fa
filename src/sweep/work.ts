// The library's `work`: a cluster worker.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../errors.js';
import { loadPlugins, type PluginOptions } from '../models/plugins.js';
import { checkOptionNames } from '../options.js';
import { resolveExecution, type ExecutionOptions } from './options.js';

export interface WorkOptions extends Omit<ExecutionOptions, 'redis' | 'onProgress'>, PluginOptions {
  readonly redis: string;
  /** Where this machine has the run's folder, or one above it. Default: at the path that the sweep has it. */
  readonly mount?: string;
}

function resolveMount(mount: unknown): string | undefined {
  if (mount === undefined) return undefined;
  try {
    if (typeof mount === 'string' && statSync(mount).isDirectory()) return resolve(mount);
  } catch {
    // Whatever the fault, the remedy is the same.
  }
  throw new InputError(`mount must name a folder on this machine, and ${JSON.stringify(mount)} is none`);
}

/** Fits the blocks that sweeps queue in Redis, until `signal` is aborted. */
export async function work(options: WorkOptions): Promise<void> {
  checkOptionNames(options, [
    'redis',
    'mount',
    'backend',
    'device',
    'threads',
    'simd',
    'signal',
    'onNotice',
    'plugins',
  ]);
  const execution = resolveExecution(options);
  if (execution.redis === undefined) throw new InputError('a worker needs the URL of a Redis server');
  const [mount, scope] = [resolveMount(options.mount), loadPlugins(options)];
  // Loaded here, so that nothing else needs the cluster's libraries.
  const { serveCluster } = await import('./cluster/worker.js');
  await serveCluster(execution.redis, execution, { scope, mount });
}
