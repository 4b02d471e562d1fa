// From what the workers measured to the figures of a timing.
import { emptyMeter, type Meter } from '../backends/meter.js';
import { median } from '../statistics/median.js';
import { magnitude, sum } from '../statistics/sums.js';
import type { MeterReading, PrecisionErrors } from '../sweep/workers/metering/readings.js';
import type { ErrorSizes, SinglePrecisionError, Split } from './result.js';

/** Over all the workers. */
export const totalOf = (readings: readonly MeterReading[], name: keyof Meter): number =>
  sum(readings.map(({ cpu }) => cpu[name]));

/** What a device has done between two of its readings. Without one, it is nothing. */
export function workBetween(before: Meter | undefined, after: Meter | undefined): Meter {
  const work = emptyMeter();
  for (const name of Object.keys(work) as (keyof Meter)[]) work[name] = (after?.[name] ?? 0) - (before?.[name] ?? 0);
  return work;
}

export function laneFillOf(readings: readonly MeterReading[]): number | null {
  const laneDays = totalOf(readings, 'laneDays');
  return laneDays > 0 ? totalOf(readings, 'usedLaneDays') / laneDays : null;
}

const busySecondsOf = (readings: readonly MeterReading[]): number =>
  sum(readings.map(({ seconds, waitSeconds }) => seconds - waitSeconds));

/** The mean of the runs that the readings cover. @param device its work in them, on an adapter */
export function splitOf(readings: readonly MeterReading[], device: Meter | undefined, runs: number): Split {
  const cpuKernels = totalOf(readings, 'kernelSeconds') / runs;
  const all = sum(readings.map(({ seconds }) => seconds)) / runs;
  if (!device)
    return { upload: 0, kernel: cpuKernels, readBack: 0, finish: 0, optimizer: Math.max(0, all - cpuKernels) };
  const busy = busySecondsOf(readings) / runs;
  // The GPU process also works while the threads are busy, so its own times only say how their wait is divided.
  const parts = [device.uploadSeconds, device.kernelSeconds, device.readBackSeconds];
  const [upload, kernel, readBack] = parts.map((part) => (Math.max(0, all - busy) * part) / (sum(parts) || 1));
  return { upload, kernel, readBack, finish: cpuKernels, optimizer: Math.max(0, busy - cpuKernels) };
}

/** The share of the threads' time that no device could save: all but their searching kernels, or their wait for one. */
export function hostShareOf(readings: readonly MeterReading[], isOnAdapter: boolean): number {
  const all = sum(readings.map(({ seconds }) => seconds));
  return (isOnAdapter ? busySecondsOf(readings) : all - totalOf(readings, 'searchSeconds')) / all;
}

const sizesOf = (errors: readonly number[]): ErrorSizes => ({
  median: median(Float64Array.from(errors)),
  largest: magnitude(errors),
});

/** Null if nothing was evaluated in single precision. */
export const summarizeErrors = ({ loglik, gradient }: PrecisionErrors): SinglePrecisionError | null =>
  loglik.length > 0 ? { points: loglik.length, loglik: sizesOf(loglik), gradient: sizesOf(gradient) } : null;
