// The library's `work`: a cluster worker.
import { InputError } from '../errors.js';
import { loadPlugins, type PluginOptions } from '../models/plugins.js';
import { checkOptionNames } from '../options.js';
import { resolveExecution, type ExecutionOptions } from './options.js';

export interface WorkOptions extends Omit<ExecutionOptions, 'redis' | 'onProgress'>, PluginOptions {
  readonly redis: string;
}

/** Fits the blocks that sweeps queue in Redis, until `signal` is aborted. */
export async function work(options: WorkOptions): Promise<void> {
  checkOptionNames(options, ['redis', 'backend', 'device', 'threads', 'simd', 'signal', 'onNotice', 'plugins']);
  const execution = resolveExecution(options);
  if (execution.redis === undefined) throw new InputError('a worker needs the URL of a Redis server');
  const scope = loadPlugins(options);
  // Loaded here, so that nothing else needs the cluster's libraries.
  const { serveCluster } = await import('./cluster/worker.js');
  await serveCluster(execution.redis, execution, scope);
}
