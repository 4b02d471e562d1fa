// Times a batch: a job that the sweep's own scheduler hands to a pool of metered workers.
import { median } from '../statistics/median.js';
import { sum } from '../statistics/sums.js';
import { countBlocks } from '../store/plan.js';
import { runOnGpu } from '../sweep/gpu.js';
import { runOnCpu, type Job } from '../sweep/schedule.js';
import { secondsSince } from '../sweep/workers/clock.js';
import type { MeterReading } from '../sweep/workers/metering/readings.js';
import { WorkerPool } from '../sweep/workers/pool.js';
import { WorkerError, type PoolWorker } from '../sweep/workers/protocol.js';
import { RemoteFitter, type Gpu } from '../sweep/workers/remote.js';
import type { Plan } from './options.js';
import { laneFillOf, splitOf, summarizeErrors, totalOf } from './readings.js';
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
  private workersCompileSeconds = 0;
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
    const gpu = backend.backend === 'gpu' ? await RemoteFitter.onGpu(plan.device, plan.signal) : undefined;
    if (typeof gpu === 'string') throw plan.signal?.reason ?? new WorkerError(gpu);
    const pool = new WorkerPool({ ...fitterSettings, simd: backend.simd, metered: true }, backend.threads ?? 0);
    if (gpu) pool.addGpu(gpu);
    return new BatchTimer(plan, backend, pool, gpu, window);
  }

  async time(size: Size): Promise<Timing> {
    const { plan, pool, gpu } = this;
    const workload = workloadOf(plan, size);
    const { fitterSettings, sample } = workload;
    if (size.window !== this.window) pool.setUpAgain({ ...fitterSettings, simd: this.backend.simd, metered: true });
    this.window = size.window;
    const workers = gpu ? [gpu.remote] : await pool.cpuWorkers(blocksOf(workload).length);
    const errors = await workers[0].measurePrecision({ series: 0, sample, blocks: [0] });
    // Once every worker has answered, none is still starting.
    const untimed = await readAll(workers);

    const warmUps = [await this.run(workload)];
    const warmUpSeconds = (): number => sum(warmUps.map(({ seconds }) => seconds));
    while (warmUpSeconds() < plan.warmUp) warmUps.push(await this.run(workload));
    untimed.push(...(await readAll(workers)));
    this.workersCompileSeconds += totalOf(untimed, 'compileSeconds');

    const runs: TimedRun[] = [];
    while (runs.length < plan.repeats) runs.push(await this.run(workload));
    const readings = await readAll(workers);
    const runSeconds = runs.map(({ seconds }) => seconds);
    const seconds = median(Float64Array.from(runSeconds));
    const fits = size.batch * fitterSettings.settings.models.length;
    const likelihoodDays = totalOf(readings, 'likelihoodDays') / runs.length;
    return {
      label: labelOf(this.backend),
      ...this.backend,
      ...size,
      fits,
      failed: sum(runs.map(({ failed }) => failed)) / runs.length,
      evaluations: totalOf(readings, 'evaluations') / runs.length,
      likelihoodDays,
      laneFill: laneFillOf(readings),
      runSeconds,
      seconds,
      spread: runs.length > 1 ? (Math.max(...runSeconds) - Math.min(...runSeconds)) / seconds : null,
      fitsPerSecond: fits / seconds,
      likelihoodDaysPerSecond: likelihoodDays / seconds,
      warmUp: { runs: warmUps.length, seconds: warmUpSeconds() },
      compileSeconds: pool.compileSeconds + this.workersCompileSeconds,
      split: splitOf(readings, this.backend.backend, runs.length),
      singlePrecisionError: summarizeErrors(errors),
    };
  }

  close(): Promise<void> {
    return this.pool.close();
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
    if (this.gpu) {
      const lost = await runOnGpu(job, this.gpu, () => undefined);
      if (lost !== undefined) throw new WorkerError(lost);
    } else await runOnCpu(job, this.pool);
    return { seconds: secondsSince(began), failed };
  }
}
