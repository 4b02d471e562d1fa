// The flags that say where fits are made, and what the commands that fit have in common.
import type { UpdateOptions } from '../index.js';
import { countFlag, textFlag } from './flags.js';
import type { Data } from './reading.js';
import { openReporter } from './reporter.js';

export const deviceFlags = {
  backend: textFlag('backend', 'auto (default), cpu or gpu'),
  device: textFlag('device', 'The GPU to use: its number in `devices`, or a part of its name'),
  threads: countFlag('threads', 'CPU threads (default: one for each core)'),
  simd: textFlag('simd', "The CPU's vector instructions: auto (default), wasm, avx2 or avx512"),
};

export const executionFlags = {
  ...deviceFlags,
  redis: textFlag('redis', 'Hand the work to cluster workers through this Redis URL'),
};

/** The user has stopped the command, which is nobody's fault. */
export class Stopped extends Error {}

type ExecutionRequest = Omit<UpdateOptions, 'revise' | 'onResult'>;

/** Runs some work with progress on standard error. Ctrl-C or SIGTERM stops it, and a second one ends the process. */
export async function execute<Result>(
  {
    backend,
    device,
    threads,
    simd,
    redis,
  }: Pick<ExecutionRequest, 'device' | 'threads' | 'redis'> & { readonly backend?: string; readonly simd?: string },
  { notes, warnings }: Pick<Data, 'notes' | 'warnings'>,
  work: (options: ExecutionRequest, endProgress: () => void) => Promise<Result>,
): Promise<Result> {
  const reporter = await openReporter();
  const controller = new AbortController();
  const stop = (): void => {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    controller.abort(new Stopped('stopped. What is stored stays, and the same command goes on from there'));
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  // Held back until the work has been accepted, so that a refusal is the only message.
  const sayWhatWasRead = (): void => {
    for (const message of notes.splice(0)) reporter.notice({ level: 'info', message });
    for (const message of warnings.splice(0)) reporter.notice({ level: 'warn', message });
  };
  try {
    const result = await work(
      {
        backend: backend as ExecutionRequest['backend'],
        device,
        threads,
        simd: simd as ExecutionRequest['simd'],
        redis,
        signal: controller.signal,
        onNotice(notice) {
          sayWhatWasRead();
          reporter.notice(notice);
        },
        onProgress(progress) {
          sayWhatWasRead();
          reporter.progress(progress);
        },
      },
      () => {
        sayWhatWasRead();
        reporter.close();
      },
    );
    sayWhatWasRead();
    return result;
  } catch (error) {
    throw controller.signal.aborted ? controller.signal.reason : error;
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    reporter.close();
  }
}
