// What a study's timings show besides a crossover, in sentences.
import type { Timing } from './result.js';

/** Runs that differ by more than this share of their median cannot show a difference of that size between back ends. */
const WIDE_SPREAD = 0.2;

const rounded = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en-US');

/** At the last size that the CPU was timed at, which has the longest window and the most threads. */
export function describeCeiling(timings: readonly Timing[]): string | null {
  const timing = timings.findLast(({ backend, likelihoodDays }) => backend === 'cpu' && likelihoodDays > 0);
  if (!timing) return null;
  const { window, threads, batch, fitsPerSecond, ceilingFitsPerSecond } = timing;
  return (
    `With ${window}-day windows and a batch of ${batch}, no GPU could take ${threads} CPU thread${threads === 1 ? '' : 's'} ` +
    `past about ${rounded(ceilingFitsPerSecond)} fits a second, which is ${rounded(ceilingFitsPerSecond / fitsPerSecond)} times their own rate.`
  );
}

export function findWideSpread(timings: readonly Timing[]): string[] {
  const wide = timings.map(({ spread }) => spread ?? 0).filter((spread) => spread > WIDE_SPREAD);
  if (wide.length === 0) return [];
  return [
    `The spread is wide: in ${wide.length} of ${timings.length} timings the runs differ by over ${100 * WIDE_SPREAD}%, ` +
      `and by up to ${Math.round(100 * Math.max(...wide))}%. Stop other work on the machine, or time larger batches with more repeats.`,
  ];
}
