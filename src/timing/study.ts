// Runs a timing study: finds the back ends, times the grid on each, and draws the conclusions.
import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import type { AdapterDescription } from '../backends/gpu/choice.js';
import { listInstructionSets } from '../backends/instruction-sets.js';
import { InputError } from '../errors.js';
import type { FitterSettings } from '../sweep/fitter.js';
import { unlessAborted } from '../sweep/schedule.js';
import { GpuProcess } from '../backends/gpu/process.js';
import { WorkerError } from '../sweep/workers/protocol.js';
import { VERSION } from '../version.js';
import { describeCrossover, findCrossovers } from './crossover.js';
import { describeCeiling, findWideSpread } from './findings.js';
import { isNextTooSlow, planSubgrids, type Subgrid } from './grid.js';
import { resolvePlan, type BenchOptions, type Plan } from './options.js';
import type { Bench, Computer, TimedBackend, TimedInstructionSet, Timing } from './result.js';
import { BatchTimer } from './timer.js';
import { workloadOf } from './workload.js';

const describeMachine = (): Computer => ({
  processor: cpus().at(0)?.model.trim() ?? 'unnamed processor',
  cores: availableParallelism(),
  memoryBytes: totalmem(),
  system: `${type()} ${arch()}`,
  node: process.versions.node,
});

/** Gives the reason instead if none is to be timed. */
async function findAdapter(
  { backends, device }: Plan,
  { layouts }: FitterSettings,
): Promise<AdapterDescription | string> {
  if (!backends.values.includes('gpu')) return 'only the cpu back end was asked for';
  const gpu = Object.values(layouts).every(({ exact }) => exact)
    ? 'these models are solved exactly, always on the CPU'
    : await GpuProcess.open(device);
  if (typeof gpu !== 'string') return gpu.process.close().then(() => gpu.adapter);
  if (backends.given) throw new InputError(`the gpu back end is not available: ${gpu}`);
  return gpu;
}

function timedBackendsOf({ backends, threads, simd }: Plan, adapter: AdapterDescription | string): TimedBackend[] {
  const timed: TimedBackend[] = backends.values.includes('cpu')
    ? threads.map((count) => ({ backend: 'cpu', software: false, threads: count, simd }))
    : [];
  if (typeof adapter !== 'string') timed.push({ backend: 'gpu', software: adapter.software, threads: null, simd });
  return timed;
}

/** If the adapter is lost, what has been timed is kept, and the reason comes with it. */
async function timeSubgrids(plan: Plan, subgrids: readonly Subgrid[]): Promise<{ timings: Timing[]; lost?: string }> {
  const { signal, onProgress } = plan;
  const timings: Timing[] = [];
  let total = subgrids.reduce((count, { windows, batches }) => count + windows.length * batches.length, 0);
  onProgress({ done: 0, total });
  for (const { backend, assets, windows, batches } of subgrids) {
    signal?.throwIfAborted();
    let timer: BatchTimer | undefined;
    try {
      timer = await BatchTimer.open(plan, backend, { assets, window: windows[0] });
      for (const window of windows) {
        const first = timings.length;
        for (const [at, batch] of batches.entries()) {
          timings.push(await unlessAborted(timer.time({ assets, window, batch }), signal));
          const enough = plan.batches === undefined && isNextTooSlow(timings.slice(first));
          if (enough) total -= batches.length - at - 1;
          onProgress({ done: timings.length, total });
          if (enough) break;
        }
      }
    } catch (error) {
      if (!(error instanceof WorkerError) || backend.backend === 'cpu' || timings.length === 0) throw error;
      return { timings, lost: error.message };
    } finally {
      await timer?.close();
    }
  }
  return { timings };
}

async function timeAgain(plan: Plan, timing: Timing, simd: Timing['simd']): Promise<Timing> {
  const { backend, software, threads, assets, window, batch } = timing;
  const timer = await BatchTimer.open(plan, { backend, software, threads, simd }, { assets, window });
  return unlessAborted(timer.time({ assets, window, batch }), plan.signal).finally(() => timer.close());
}

/** They stand apart from the grid, which has one timing for each size and count of threads. */
async function timeInstructionSets(plan: Plan, timings: readonly Timing[]): Promise<TimedInstructionSet[]> {
  const largest = timings.findLast(({ threads }) => threads === plan.threads[0]);
  if (!largest) return [];
  // Asking about the others would run native code.
  if (!plan.comparesSimd) return [{ name: largest.simd, available: true, timing: largest }];
  const sets: TimedInstructionSet[] = [];
  for (const set of listInstructionSets()) {
    if (set.name === largest.simd) sets.push({ ...set, timing: largest });
    else sets.push({ ...set, timing: set.available ? await timeAgain(plan, largest, set.name) : null });
  }
  return sets;
}

function conclude(adapter: AdapterDescription | string, crossovers: Bench['crossovers'], lost?: string): string[] {
  if (typeof adapter === 'string') return [`No GPU was timed: ${adapter}.`];
  const loss = lost === undefined ? [] : [`The adapter was lost (${lost}), so some of its timings are missing.`];
  if (adapter.software)
    return [
      `No GPU was timed: ${adapter.name} is a software adapter, which runs the shaders on the CPU. ` +
        'Its times say nothing about a GPU, so no crossover is given.',
      ...loss,
    ];
  if (crossovers.length === 0)
    return ['No size was timed on both the CPU and the GPU, so no crossover is given.', ...loss];
  return [...crossovers.map(describeCrossover), ...loss];
}

export async function runStudy(options: BenchOptions): Promise<Bench> {
  const plan = resolvePlan(options);
  const { assets, windows, starts, seed, repeats } = plan;
  // A size that the models cannot take is refused before anything is timed.
  const [{ fitterSettings }] = assets.values.map((count) =>
    workloadOf(plan, { assets: count, window: windows.values[0], batch: 1 }),
  );
  const adapter = await findAdapter(plan, fitterSettings);
  const { timings, lost } = await timeSubgrids(
    plan,
    planSubgrids(plan, timedBackendsOf(plan, adapter), fitterSettings.settings),
  );
  const crossovers = findCrossovers(timings);
  return {
    version: VERSION,
    machine: describeMachine(),
    adapter: typeof adapter === 'string' ? null : adapter,
    space: fitterSettings.settings.space,
    models: fitterSettings.settings.models,
    starts,
    seed,
    repeats,
    timings,
    instructionSets: await timeInstructionSets(plan, timings),
    crossovers,
    conclusions: conclude(adapter, crossovers, lost),
    ceiling: describeCeiling(timings),
    warnings: findWideSpread(timings),
  };
}
