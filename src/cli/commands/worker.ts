import { work } from '../../index.js';
import { defineCommand } from '../command.js';
import { deviceFlags, execute } from '../execution.js';
import { textFlag, pluginFlag } from '../flags.js';

export const workerCommand = defineCommand(
  'worker',
  'Fit the blocks that sweeps queue in Redis',
  (parser) =>
    parser
      .options({
        redis: { ...textFlag('redis', "The Redis server's URL"), demandOption: true },
        mount: textFlag('mount', "Where this machine has the run's folder, or one above it, if at another path"),
        ...deviceFlags,
        ...pluginFlag,
      })
      .example('$0 worker --redis redis://queue:6379', 'Runs until Ctrl-C or SIGTERM'),
  (given) =>
    execute(given, { notes: [], warnings: [] }, ({ backend, device, threads, simd, signal, onNotice }) =>
      work({
        redis: given.redis,
        mount: given.mount,
        plugins: given.plugin,
        backend,
        device,
        threads,
        simd,
        signal,
        onNotice,
      }),
    ),
);
