// Runs a timing study: finds the back ends, times the grid on each, and draws the conclusions.
import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import { InputError } from '../errors.js';
import { listDevices } from '../sweep/devices.js';
import type { Brief } from '../sweep/fitter.js';
import { unlessAborted } from '../sweep/schedule.js';
import { VERSION } from '../version.js';
import { Crew } from './crew.js';
import { describeCrossover, findCrossovers } from './crossover.js';
import { isNextTooSlow, planShifts, type Shift } from './grid.js';
import { resolvePlan, type BenchOptions, type Plan } from './options.js';
import type { Bench, Machine, Place, Timing } from './result.js';
import { workloadOf } from './workload.js';

type Adapter = NonNullable<Bench['adapter']>;

const describeMachine = (): Machine => ({
  processor: cpus().at(0)?.model.trim() ?? 'unnamed processor',
  cores: availableParallelism(),
  memoryBytes: totalmem(),
  system: `${type()} ${arch()}`,
  node: process.versions.node,
});

/** Gives the reason instead if none is to be timed. */
async function findAdapter({ backends }: Plan, { layouts }: Brief): Promise<Adapter | string> {
  if (!backends.values.includes('gpu')) return 'only the cpu back end was asked for';
  const found = Object.values(layouts).every(({ exact }) => exact)
    ? { available: false as const, reason: 'these models are solved exactly, always on the CPU' }
    : (await listDevices())[1];
  if (found.available) return { name: found.name, software: found.software };
  if (backends.given) throw new InputError(`the gpu back end is not available: ${found.reason}`);
  return found.reason;
}

async function timeShifts(plan: Plan, shifts: readonly Shift[]): Promise<Timing[]> {
  const timings: Timing[] = [];
  let total = shifts.reduce((count, { windows, batches }) => count + windows.length * batches.length, 0);
  plan.onProgress({ done: 0, total });
  for (const { place, assets, windows, batches } of shifts) {
    plan.signal?.throwIfAborted();
    const crew = new Crew(plan, place);
    try {
      for (const window of windows) {
        const line: Timing[] = [];
        for (const batch of batches) {
          line.push(await unlessAborted(crew.time({ assets, window, batch }), plan.signal));
          const enough = plan.batches === undefined && isNextTooSlow(line);
          if (enough) total -= batches.length - line.length;
          plan.onProgress({ done: timings.length + line.length, total });
          if (enough) break;
        }
        timings.push(...line);
      }
    } finally {
      await crew.close();
    }
  }
  return timings;
}

function conclude(adapter: Adapter | string, crossovers: Bench['crossovers']): string[] {
  if (typeof adapter === 'string') return [`No GPU was timed: ${adapter}.`];
  if (adapter.software)
    return [
      `No GPU was timed: ${adapter.name} is a software adapter, which runs the shaders on the CPU. ` +
        'Its times say nothing about a GPU, so no crossover is given.',
    ];
  return crossovers.length > 0
    ? crossovers.map(describeCrossover)
    : ['The CPU was not timed, so no crossover is given.'];
}

export async function runStudy(options: BenchOptions): Promise<Bench> {
  const plan = resolvePlan(options);
  const { backends, threads, assets, windows, starts, seed, repeats } = plan;
  // A size that the models cannot take is refused before anything is timed.
  const [{ brief }] = assets.values.map((count) =>
    workloadOf(plan, { assets: count, window: windows.values[0], batch: 1 }),
  );
  const adapter = await findAdapter(plan, brief);
  const places: Place[] = [
    ...(backends.values.includes('cpu') ? threads : []).map((count): Place => ({
      backend: 'cpu',
      software: false,
      threads: count,
    })),
    ...(typeof adapter === 'string' ? [] : [{ backend: 'gpu' as const, software: adapter.software, threads: null }]),
  ];
  const timings = await timeShifts(plan, planShifts(plan, places, brief.settings));
  const crossovers = findCrossovers(timings);
  return {
    version: VERSION,
    machine: describeMachine(),
    adapter: typeof adapter === 'string' ? null : adapter,
    space: brief.settings.space,
    models: brief.settings.models,
    starts,
    seed,
    repeats,
    timings,
    crossovers,
    conclusions: conclude(adapter, crossovers),
  };
}
