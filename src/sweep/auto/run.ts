// Runs a job on whichever back end proves faster. The CPU begins, and works on while a GPU tries some of the blocks.
import { blocksPerGpuTask, fitOnGpu, runOnGpu } from '../gpu.js';
import type { Execution } from '../options.js';
import { countPending, runOnCpu, take, type Job } from '../schedule.js';
import { secondsSince } from '../workers/clock.js';
import type { WorkerPool } from '../workers/pool.js';
import type { Gpu } from '../workers/remote.js';
import { judge, planTrial, type Pace, type Trial, type Decision } from './decision.js';
import { announce, openHardware, paceOf } from './trial.js';

const onCpu = (reason: string): Decision => ({ backend: 'cpu', reason });

/** Timers overflow beyond this. */
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

const TOO_LATE = 'it had handed out the whole job before the GPU could show its speed';

class AutoRun {
  /** Its reason is the one that the log gives. It has no effect on a GPU that has won. */
  private readonly callOff = new AbortController();
  private gpu: Gpu | undefined;
  private cpuFits = 0;

  constructor(
    private readonly job: Job,
    private readonly pool: WorkerPool,
    private readonly execution: Execution,
  ) {}

  async run(fits: number): Promise<void> {
    const { job, execution } = this;
    const stopCpu = new AbortController();
    let began: number | undefined;
    let gpuWork: Promise<void> | undefined;
    const onFits = (count: number): void => {
      job.onFits(count);
      fits -= count;
      // The clock starts with the first results, which leaves out the threads' start.
      if (began === undefined) return void (began = performance.now());
      this.cpuFits += count;
      if (gpuWork) return;
      const pace = { fits: this.cpuFits, seconds: secondsSince(began) };
      const trial = planTrial(pace, { fits, blocks: countPending(job), models: job.settings.models.length });
      if (trial) (gpuWork = this.tryGpu(trial, pace)).catch((error: unknown) => stopCpu.abort(error));
    };
    const forward = (): void => stopCpu.abort(job.signal?.reason);
    job.signal?.addEventListener('abort', forward);
    try {
      await runOnCpu({ ...job, signal: stopCpu.signal, onFits }, this.pool);
      this.callOff.abort(TOO_LATE);
      if (gpuWork) await gpuWork;
      else
        execution.onNotice(announce(onCpu('too little of the job was waiting for a thread to pay for trying a GPU')));
    } catch (error) {
      this.callOff.abort('the job had stopped');
      // Nothing may be saved once this has returned.
      await this.gpu?.remote.close();
      await gpuWork?.catch(() => undefined);
      throw error;
    } finally {
      job.signal?.removeEventListener('abort', forward);
    }
  }

  private async tryGpu(trial: Trial, before: Pace): Promise<void> {
    const { job, execution } = this;
    const gpu = await openHardware({ ...execution, signal: this.callOff.signal });
    if (typeof gpu === 'string') return execution.onNotice(announce(onCpu(gpu)));
    this.gpu = gpu;
    try {
      const decision = await this.measure(gpu, trial, before);
      execution.onNotice(announce(decision, gpu));
      if (decision.backend === 'cpu') return;
      // With nothing pending, the threads stop after their tasks in hand.
      const taken = { ...job, pending: job.pending.splice(0) };
      await runOnGpu(taken, gpu, execution.onNotice);
      job.pending.push(...taken.pending);
    } finally {
      await gpu.remote.close();
    }
  }

  private async measure(gpu: Gpu, { blocks, seconds }: Trial, before: Pace): Promise<Decision> {
    const { job } = this;
    const { signal } = this.callOff;
    if (signal.aborted || job.pending.length === 0) return onCpu(TOO_LATE);
    const [began, cpuFitsBefore] = [performance.now(), this.cpuFits];
    let fits = 0;
    const onFits = (count: number): void => {
      fits += count;
      job.onFits(count);
    };
    const close = (): void => void gpu.remote.close();
    signal.addEventListener('abort', close);
    const timer = setTimeout(
      () => this.callOff.abort(`the GPU did not end its trial within ${Math.round(seconds)} s`),
      Math.min(1000 * seconds, LONGEST_TIMER_MILLISECONDS),
    );
    try {
      this.pool.addGpu(gpu);
      const lost = await fitOnGpu({ ...job, onFits }, take(job, Math.min(blocks, blocksPerGpuTask(job.settings))), gpu);
      if (signal.aborted) return onCpu(String(signal.reason));
      if (lost !== undefined) return onCpu(`the GPU was lost (${lost})`);
      const during = { fits: this.cpuFits - cpuFitsBefore, seconds: secondsSince(began) };
      return judge(paceOf(gpu, fits, began), [before, during]);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', close);
    }
  }
}

/**
 * Blocks that a GPU has given back may still be pending afterwards.
 * @param fits how many the job has
 */
export const runOnFaster = (job: Job, pool: WorkerPool, fits: number, execution: Execution): Promise<void> =>
  new AutoRun(job, pool, execution).run(fits);
