// Times a batch: a job that the sweep's own scheduler hands to a pool of metered workers.
import { median } from '../statistics/median.js';
import { sum } from '../statistics/sums.js';
import { countBlocks } from '../store/plan.js';
import { runJob, type Job } from '../sweep/schedule.js';
import { secondsSince } from '../clock.js';
import { GpuProcess, type Gpu } from '../backends/gpu/process.js';
import type { MeterReading } from '../sweep/workers/metering/readings.js';
import { WorkerPool } from '../sweep/workers/pool.js';
import { WorkerError, type PoolWorker } from '../sweep/workers/protocol.js';
import type { Plan } from './options.js';
import { hostShareOf, laneFillOf, splitOf, summarizeErrors, totalOf, workBetween } from './readings.js';
import type { Size, TimedBackend, Timing } from './result.js';
import { workloadOf, type Workload } from './workload.js';

interface TimedRun {
  readonly seconds: number;
  readonly failed: number;
}

const labelOf = ({ software, threads }: TimedBackend): string =>
  threads === null ? (software ? 'software adapter' : 'gpu') : `cpu, ${threads} thread${threads === 1 ? '' : 's'}`;

const blocksOf = ({ fitterSettings, sample }: Workload): number[] => [
  ...Array(countBlocks(fitterSettings.settings, sample.returns.length)).keys(),
];

const readAll = (workers: readonly PoolWorker[]): Promise<MeterReading[]> =>
  Promise.all(workers.map((worker) => worker.readMeters()));

/** It serves one back end and one count of assets, so that it compiles once. */
export class BatchTimer {
  private runCount = 0;

  private constructor(
    private readonly plan: Plan,
    private readonly backend: TimedBackend,
    private readonly pool: WorkerPool,
    private readonly gpu: Gpu | undefined,
    private window: number,
  ) {}

  /** The caller must close it. */
  static async open(plan: Plan, backend: TimedBackend, { assets, window }: Omit<Size, 'batch'>): Promise<BatchTimer> {
    const { fitterSettings } = workloadOf(plan, { assets, window, batch: 1 });
    const gpu = backend.backend === 'gpu' ? await GpuProcess.open(plan.device, plan.signal) : undefined;
    if (typeof gpu === 'string') throw plan.signal?.reason ?? new WorkerError(gpu);
    const pool = new WorkerPool(
      { ...fitterSettings, simd: backend.simd, metered: true },
      backend.threads ?? Math.max(...plan.threads),
    );
    if (gpu) pool.addGpu(gpu, true);
    return new BatchTimer(plan, backend, pool, gpu, window);
  }

  async time(size: Size): Promise<Timing> {
    const { plan, pool, gpu } = this;
    const workload = workloadOf(plan, size);
    const { fitterSettings, sample } = workload;
    if (size.window !== this.window) pool.setUpAgain({ ...fitterSettings, simd: this.backend.simd, metered: true });
    this.window = size.window;
    const workers = await pool.workersFor(blocksOf(workload).length);
    const errors = await workers[0].measurePrecision({ series: 0, sample, blocks: [0] }).catch((error: unknown) => {
      this.throwIfLost();
      throw error;
    });
    // Once every worker has answered, none is still starting.
    await readAll(workers);

    const warmUps = [await this.run(workload)];
    const warmUpSeconds = (): number => sum(warmUps.map(({ seconds }) => seconds));
    while (warmUpSeconds() < plan.warmUp) warmUps.push(await this.run(workload));
    await readAll(workers);
    const usage = await gpu?.process.readUsage();

    const runs: TimedRun[] = [];
    while (runs.length < plan.repeats) runs.push(await this.run(workload));
    const readings = await readAll(workers);
    const device = workBetween(usage, await gpu?.process.readUsage());
    this.throwIfLost();
    const runSeconds = runs.map(({ seconds }) => seconds);
    const seconds = median(Float64Array.from(runSeconds));
    const fits = size.batch * fitterSettings.settings.models.length;
    const likelihoodDays = (totalOf(readings, 'likelihoodDays') + device.likelihoodDays) / runs.length;
    return {
      label: labelOf(this.backend),
      ...this.backend,
      ...size,
      fits,
      failed: sum(runs.map(({ failed }) => failed)) / runs.length,
      evaluations: (totalOf(readings, 'evaluations') + device.evaluations) / runs.length,
      likelihoodDays,
      laneFill: laneFillOf(readings),
      runSeconds,
      seconds,
      spread: runs.length > 1 ? (Math.max(...runSeconds) - Math.min(...runSeconds)) / seconds : null,
      fitsPerSecond: fits / seconds,
      likelihoodDaysPerSecond: likelihoodDays / seconds,
      ceilingFitsPerSecond: fits / seconds / hostShareOf(readings, gpu !== undefined),
      warmUp: { runs: warmUps.length, seconds: warmUpSeconds() },
      compileSeconds: pool.compileSeconds + (usage?.compileSeconds ?? 0),
      split: splitOf(readings, gpu && device, runs.length),
      singlePrecisionError: summarizeErrors(errors),
    };
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  /** The threads go on without a lost adapter, but their time is then not its. */
  private throwIfLost(): void {
    const loss = this.gpu?.process.loss;
    if (loss !== undefined) throw new WorkerError(loss);
  }

  private async run(workload: Workload): Promise<TimedRun> {
    let failed = 0;
    const job: Job = {
      ...workload.fitterSettings,
      // A new series in a new object each time, so that no run finds its data loaded by the last.
      pending: [{ series: this.runCount++, blocks: blocksOf(workload) }],
      sampleOf: () => ({ ...workload.sample }),
      signal: this.plan.signal,
      save: (_series, _number, { status }) => (failed += status.filter((one) => one === 'failed').length),
      onFits: () => undefined,
    };
    const began = performance.now();
    await runJob(job, this.pool);
    this.throwIfLost();
    return { seconds: secondsSince(began), failed };
  }
}
