// Runs a job on whichever back end proves faster. The CPU begins, and works on while a GPU tries some of the blocks.
import { blocksPerGpuTask, fitOnGpu, runOnGpu } from '../gpu.js';
import type { Execution } from '../options.js';
import { countPending, runOnCpu, take, type Job } from '../schedule.js';
import type { Gpu } from '../workers/remote.js';
import { judge, planTrial, type Pace, type Trial, type Verdict } from './decision.js';
import { announce, openHardware, paceOf, secondsSince } from './trial.js';

const onCpu = (reason: string): Verdict => ({ backend: 'cpu', reason });

/** Timers overflow beyond this. */
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

class Race {
  private gpu: Gpu | undefined;
  private cpuFits = 0;
  private cpuEnded = false;
  /** Ends the trial, if one is under way. */
  private callOff: (reason: string) => void = () => undefined;

  constructor(
    private readonly job: Job,
    private readonly execution: Execution,
  ) {}

  async run(fits: number): Promise<void> {
    const { job, execution } = this;
    const stop = new AbortController();
    let began: number | undefined;
    let challenge: Promise<void> | undefined;
    const onFits = (count: number): void => {
      job.onFits(count);
      fits -= count;
      if (began === undefined) return void (began = performance.now());
      this.cpuFits += count;
      if (challenge) return;
      const pace = { fits: this.cpuFits, seconds: secondsSince(began) };
      const trial = planTrial(pace, { fits, blocks: countPending(job), models: job.settings.models.length });
      if (trial) (challenge = this.challenge(trial, pace)).catch((error: unknown) => stop.abort(error));
    };
    const forward = (): void => stop.abort(job.signal?.reason);
    job.signal?.addEventListener('abort', forward);
    try {
      await runOnCpu({ ...job, signal: stop.signal, onFits }, execution.threads);
      this.cpuEnded = true;
      this.callOff('it had done the rest before the GPU ended its trial');
      if (challenge) await challenge;
      else execution.onNotice(announce(onCpu('the job was too short to pay for trying a GPU')));
    } finally {
      job.signal?.removeEventListener('abort', forward);
      this.cpuEnded = true;
      // Nothing may be saved once this has returned.
      await this.gpu?.remote.close();
      await challenge?.catch(() => undefined);
    }
  }

  private async challenge(trial: Trial, before: Pace): Promise<void> {
    const { job, execution } = this;
    const gpu = await openHardware(execution);
    if (typeof gpu === 'string') return execution.onNotice(announce(onCpu(gpu)));
    this.gpu = gpu;
    try {
      const late = this.cpuEnded || job.pending.length === 0;
      const verdict = late ? onCpu('it had done the job before the GPU was ready') : await this.try(gpu, trial, before);
      execution.onNotice(announce(verdict, gpu));
      if (verdict.backend === 'cpu') return;
      // With nothing pending, the threads end after their tasks in hand.
      const taken = { ...job, pending: job.pending.splice(0) };
      await runOnGpu(taken, gpu, execution.onNotice);
      job.pending.push(...taken.pending);
    } finally {
      await gpu.remote.close();
    }
  }

  private async try(gpu: Gpu, trial: Trial, before: Pace): Promise<Verdict> {
    const { job } = this;
    const [began, cpuFitsBefore] = [performance.now(), this.cpuFits];
    let fits = 0;
    let calledOff: string | undefined;
    this.callOff = (reason) => {
      calledOff ??= reason;
      void gpu.remote.close();
    };
    const timer = setTimeout(
      () => this.callOff(`the GPU did not end its trial within ${Math.round(trial.seconds)} s`),
      Math.min(1000 * trial.seconds, LONGEST_TIMER_MILLISECONDS),
    );
    const onFits = (count: number): void => {
      fits += count;
      job.onFits(count);
    };
    try {
      gpu.remote.setUp({ settings: job.settings, layouts: job.layouts });
      const task = take(job, Math.min(trial.blocks, blocksPerGpuTask(job.settings)));
      const lost = await fitOnGpu({ ...job, onFits }, task, gpu);
      if (calledOff ?? lost) return onCpu(calledOff ?? `the GPU was lost (${lost})`);
      const during = { fits: this.cpuFits - cpuFitsBefore, seconds: secondsSince(began) };
      return judge(paceOf(gpu, fits, began), [before, during]);
    } finally {
      clearTimeout(timer);
      this.callOff = () => undefined;
    }
  }
}

/**
 * Blocks that a GPU has given back may still be pending afterwards.
 * @param fits how many the job has
 */
export const runOnFaster = (job: Job, fits: number, execution: Execution): Promise<void> =>
  new Race(job, execution).run(fits);
