// Where a GPU overtakes the CPU.
import type { Crossover, Timing } from './result.js';

/** A software adapter has none, as it is the CPU again. Each line of timings must be in rising order of batch. */
export function findCrossovers(timings: readonly Timing[]): Crossover[] {
  const onGpu = timings.filter(({ backend, software }) => backend === 'gpu' && !software);
  const crossovers = new Map<string, Crossover>();
  for (const { assets, window, threads, batch, fitsPerSecond } of timings) {
    const gpu = onGpu.find((other) => other.assets === assets && other.window === window && other.batch === batch);
    if (threads === null || !gpu) continue;
    const [key, speedUp] = [[assets, window, threads].join(), gpu.fitsPerSecond / fitsPerSecond];
    const from = speedUp > 1 ? (crossovers.get(key)?.batch ?? batch) : null;
    crossovers.set(key, { assets, window, threads, batch: from, largestBatch: batch, speedUp });
  }
  return [...crossovers.values()];
}

export function describeCrossover({ assets, window, threads, batch, largestBatch, speedUp }: Crossover): string {
  const setting = `With ${assets === null ? '' : `${assets} assets and `}${window}-day windows`;
  const cpu = `${threads} CPU thread${threads === 1 ? '' : 's'}`;
  const ratio = `${Number(speedUp.toPrecision(3))} times as fast`;
  return batch === null
    ? `${setting}, the GPU has not overtaken ${cpu} by a batch of ${largestBatch}, where it is ${ratio}.`
    : `${setting}, the GPU is ahead of ${cpu} from a batch of ${batch}. At ${largestBatch} it is ${ratio}.`;
}
