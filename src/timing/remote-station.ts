// The study's side of a station. It asks one thing at a time.
import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Answer, Services } from './station-main.js';

const ENTRY = new URL('./station-main.js', import.meta.url);

/** The worker failed or ended. */
export class StationError extends Error {}

export class RemoteStation {
  private failure: Error | undefined;
  private hear: (answer: Answer) => void = () => undefined;
  private readonly ended: Promise<void>;

  private constructor(
    worker: EventEmitter,
    private readonly send: (request: unknown[]) => void,
    private readonly end: () => unknown,
  ) {
    worker.on('message', (answer: Answer) => this.hear(answer));
    this.ended = new Promise<Error>((resolve) => {
      worker.on('error', resolve);
      worker.on('exit', (code, signal) => resolve(new Error(`a worker ended with ${signal ?? `code ${code}`}`)));
    }).then((error) => this.hear({ error: (this.failure = error).message }));
  }

  static onThread(): RemoteStation {
    const thread = new Worker(ENTRY, { execArgv: [] });
    return new RemoteStation(
      thread,
      (request) => thread.postMessage(request),
      () => thread.terminate(),
    );
  }

  /** As in a sweep, an adapter gets a process, which a driver can neither keep alive nor chatter from. */
  static inProcess(): RemoteStation {
    const child = fork(ENTRY, {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    return new RemoteStation(
      child,
      (request) => child.send(request),
      () => child.kill('SIGKILL'),
    );
  }

  ask<Name extends keyof Services>(
    name: Name,
    ...given: Parameters<Services[Name]>
  ): Promise<Awaited<ReturnType<Services[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(new StationError(this.failure.message));
      this.hear = (answer) =>
        'error' in answer ? reject(new StationError(answer.error)) : resolve(answer.value as never);
      this.send([name, ...given]);
    });
  }

  async close(): Promise<void> {
    this.end();
    await this.ended;
  }
}
