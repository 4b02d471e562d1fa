// The stations of one place, and the timing of a workload on them.
import { median } from '../statistics/median.js';
import { sum } from '../statistics/sums.js';
import { blocksPerGpuTask } from '../sweep/gpu.js';
import { countBlocks } from '../store/plan.js';
import { blocksPerTask } from '../sweep/schedule.js';
import type { Plan } from './options.js';
import { RemoteStation } from './remote-station.js';
import type { TimedBackend, Size, Timing } from './result.js';
import { secondsSince, type Work } from './station.js';
import { workloadOf, type Workload } from './workload.js';

interface Run {
  readonly seconds: number;
  /** Of each task. */
  readonly works: readonly Work[];
}

const totalOf = (runs: readonly Run[], name: keyof Work): number =>
  sum(runs.flatMap(({ works }) => works.map((work) => work[name])));

const labelOf = ({ software, threads }: TimedBackend): string =>
  threads === null ? (software ? 'software adapter' : 'gpu') : `cpu, ${threads} thread${threads === 1 ? '' : 's'}`;

/** It serves one count of assets. */
export class Crew {
  private readonly stations: readonly RemoteStation[];
  private compileSeconds = 0;
  private window: number | undefined;
  private runCount = 0;

  constructor(
    private readonly plan: Plan,
    private readonly place: TimedBackend,
  ) {
    this.stations =
      place.threads === null
        ? [RemoteStation.inProcess()]
        : Array.from({ length: place.threads }, () => RemoteStation.onThread());
  }

  async time(size: Size): Promise<Timing> {
    const workload = workloadOf(this.plan, size);
    const [first] = this.stations;
    await this.setUp(workload);
    await first.ask('watchPrecision');
    const warmUps = [await this.run(workload)];
    const singlePrecisionError = await first.ask('comparePrecision');
    const warmUpSeconds = (): number => sum(warmUps.map(({ seconds }) => seconds));
    while (warmUpSeconds() < this.plan.warmUp) warmUps.push(await this.run(workload));
    this.compileSeconds += totalOf(warmUps, 'compile');

    const runs: Run[] = [];
    while (runs.length < this.plan.repeats) runs.push(await this.run(workload));
    const meanOf = (name: keyof Work): number => totalOf(runs, name) / runs.length;
    const runSeconds = runs.map(({ seconds }) => seconds);
    const seconds = median(Float64Array.from(runSeconds));
    const [fits, likelihoodDays] = [size.batch * workload.brief.settings.models.length, meanOf('likelihoodDays')];
    return {
      label: labelOf(this.place),
      ...this.place,
      ...size,
      fits,
      failed: meanOf('failed'),
      evaluations: meanOf('evaluations'),
      likelihoodDays,
      runSeconds,
      seconds,
      spread: runs.length > 1 ? (Math.max(...runSeconds) - Math.min(...runSeconds)) / seconds : null,
      fitsPerSecond: fits / seconds,
      likelihoodDaysPerSecond: likelihoodDays / seconds,
      warmUp: { runs: warmUps.length, seconds: warmUpSeconds() },
      compileSeconds: this.compileSeconds,
      split: {
        upload: meanOf('upload'),
        kernel: meanOf('kernel'),
        readBack: meanOf('readBack'),
        finish: meanOf('finish'),
        optimizer: meanOf('optimizer'),
      },
      singlePrecisionError,
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.stations.map((station) => station.close()));
  }

  private async setUp({ brief }: Workload): Promise<void> {
    if (this.window === brief.settings.window) return;
    if (this.window === undefined && this.place.backend === 'gpu')
      await this.stations[0].ask('openGpu', this.plan.device);
    this.window = brief.settings.window;
    this.compileSeconds += Math.max(...(await Promise.all(this.stations.map((one) => one.ask('setUp', brief)))));
  }

  /** The stations share the batch evenly, in tasks no larger than a sweep's. */
  private async run({ brief: { settings }, sample }: Workload): Promise<Run> {
    const { stations } = this;
    const pending = [...Array(countBlocks(settings, sample.returns.length)).keys()];
    const share = Math.ceil(pending.length / stations.length);
    const largest = (this.place.backend === 'gpu' ? blocksPerGpuTask : blocksPerTask)(settings);
    const taskSize = Math.ceil(share / Math.ceil(share / largest));
    // As a new series each time, so that no run finds its data loaded by the last.
    const series = this.runCount++;
    const works: Work[] = [];
    const began = performance.now();
    await Promise.all(
      stations.map(async (station) => {
        while (pending.length > 0)
          works.push(await station.ask('fit', { series, sample, blocks: pending.splice(0, taskSize) }));
      }),
    );
    return { seconds: secondsSince(began), works };
  }
}
