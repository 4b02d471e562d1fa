// Starts the GPU process, and ends it if it fails or falls silent. The threads that use it then go on by themselves.
import { fork, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as wait } from 'node:timers/promises';
import type { AdapterDescription, DeviceChoice } from './choice.js';
import { findRefusals } from './refusals.js';
import { ASK_USAGE, HEARTBEAT_MILLISECONDS } from './protocol.js';
import type { GpuArguments, GpuLoss, GpuReply, GpuUsage, Greeting } from './protocol.js';
import { messageOf } from '../../errors.js';

/** Heartbeats that it may miss: before it has found its adapter, and after. */
const [STARTING_BEATS, MISSED_BEATS] = [30, 10];

/** For the news of its exit to follow the closing of its sockets. */
const EXIT_MILLISECONDS = 200;

/** A socket's path has about a hundred characters at most. */
const LONGEST_FOLDER = 70;

/** Of what the drivers print. Their reasons come first. */
const MOST_CHATTER = 20_000;

function placeSocket(): Omit<GpuArguments, 'device'> {
  if (process.platform === 'win32') return { path: `\\\\.\\pipe\\volsweep-${randomUUID()}` };
  const folder = mkdtempSync(join(Buffer.byteLength(tmpdir()) > LONGEST_FOLDER ? '/tmp' : tmpdir(), 'volsweep-'));
  return { path: join(folder, 'gpu'), folder };
}

export interface Gpu extends Greeting {
  readonly process: GpuProcess;
}

export class GpuProcess {
  /** Why it has been given up, if it has. */
  loss: string | undefined;
  /** Hears that once, unless the process has been closed first. */
  onLost: (reason: string) => void = () => undefined;
  private readonly child: ChildProcess;
  private readonly ended: Promise<unknown>;
  private readonly greeted: Promise<Greeting | undefined>;
  private readonly timer: NodeJS.Timeout;
  private beatsLeft = STARTING_BEATS;
  private isClosed = false;
  private chatter = '';
  private unopened: readonly string[] = [];
  private latestUsage: GpuUsage | undefined;
  private onUsage: (() => void) | undefined;

  private constructor(readonly socket: GpuArguments) {
    // It inherits none of Node's flags, some of which, like `--input-type`, would stop it from starting. Drivers chatter
    // on the standard streams, which would spoil the results and the JSON log.
    const child = (this.child = fork(new URL('./gpu-main.js', import.meta.url), [JSON.stringify(socket)], {
      execArgv: [],
      // Ctrl-C is for the sweep to hear. The process ends when its channel closes, and Windows would give it a console.
      detached: process.platform !== 'win32',
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    }));
    for (const stream of [child.stdout, child.stderr])
      stream?.on('data', (text) => void (this.chatter.length < MOST_CHATTER && (this.chatter += text)));
    this.ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
    this.greeted = new Promise((resolve) => {
      child.on('message', (reply: GpuReply) => ('adapter' in reply ? resolve(reply) : this.hear(reply)));
      void this.ended.then(() => resolve(undefined));
    });
    child.on('error', (error) => this.lose(error.message));
    child.on('exit', (code, cause) => this.lose(`the GPU process ended with ${cause ?? `code ${code}`}`));
    // Beats are counted, and not the time, so that a busy or suspended parent blames nobody.
    this.timer = setInterval(
      () => --this.beatsLeft < 0 && this.lose('the GPU driver does not answer'),
      HEARTBEAT_MILLISECONDS,
    );
  }

  /** Gives the reason instead if it finds no such adapter. The caller must close it. */
  static async open(device?: DeviceChoice, signal?: AbortSignal): Promise<Gpu | string> {
    let opened: GpuProcess;
    try {
      opened = new GpuProcess({ device, ...placeSocket() });
    } catch (error) {
      return `the GPU process cannot be started: ${messageOf(error)}`;
    }
    const giveUp = (): void => opened.lose('the job had ended before the GPU was ready');
    signal?.addEventListener('abort', giveUp);
    const greeting = await opened.greeted;
    signal?.removeEventListener('abort', giveUp);
    opened.beatsLeft = MISSED_BEATS;
    if (greeting && opened.loss === undefined) return { ...greeting, process: opened };
    await opened.close();
    return [opened.loss, ...opened.refusals].join('; ');
  }

  /** Why Dawn has not opened an adapter, for each that it has found and refused. */
  get refusals(): string[] {
    return [...this.unopened, ...findRefusals(this.chatter)];
  }

  /** A thread has given it up. If that is because it has ended, its signal or status is the better reason. */
  hearOf({ gpuLost, isCutOff }: GpuLoss): void {
    if (this.isClosed) return;
    this.loss ??= gpuLost;
    if (isCutOff) setTimeout(() => this.lose(gpuLost), EXIT_MILLISECONDS);
    else this.lose(gpuLost);
  }

  private lose(reason: string): void {
    if (this.isClosed) return;
    this.loss = reason;
    void this.close();
    this.onLost(reason);
  }

  /** If it does not answer in time, or is lost, this is as of its last heartbeat. */
  async readUsage(milliseconds?: number): Promise<GpuUsage | undefined> {
    if (this.isClosed) return this.latestUsage;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.onUsage = resolve;
      if (milliseconds !== undefined && this.loss === undefined) timer = setTimeout(resolve, milliseconds);
      // One that has been given up is about to be closed, which ends the wait.
      if (this.loss === undefined) this.child.send(ASK_USAGE, () => undefined);
    });
    clearTimeout(timer);
    return this.latestUsage;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    this.child.kill('SIGKILL');
    this.onUsage?.();
    if (this.socket.folder) rmSync(this.socket.folder, { recursive: true, force: true });
    // A process that is stuck in the kernel's driver may never end, and must not keep this one alive.
    await Promise.race([this.ended, wait(HEARTBEAT_MILLISECONDS, undefined, { ref: false })]);
    this.child.unref();
    if (this.child.connected) this.child.disconnect();
    for (const stream of [this.child.stdout, this.child.stderr]) stream?.destroy();
  }

  private hear(reply: Exclude<GpuReply, Greeting>): void {
    if ('error' in reply) return this.lose(reply.error);
    if ('refusals' in reply) return void (this.unopened = reply.refusals);
    this.latestUsage = reply.usage;
    this.beatsLeft = MISSED_BEATS + (1000 * (reply.busySeconds ?? 0)) / HEARTBEAT_MILLISECONDS;
    if (reply.wasAsked) this.onUsage?.();
  }
}

export const nameOf = ({ name, software }: AdapterDescription): string =>
  `${software ? 'the software adapter' : 'the GPU'} ${name}`;
