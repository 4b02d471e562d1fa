// From what the workers measured to the figures of a timing.
import type { BackendName } from '../backends/backend.js';
import type { Meter } from '../backends/meter.js';
import { median } from '../statistics/median.js';
import { magnitude, sum } from '../statistics/sums.js';
import type { MeterReading, PrecisionErrors } from '../sweep/workers/metering/readings.js';
import type { ErrorSizes, SinglePrecisionError, Split } from './result.js';

/** Over all the workers, and both back ends. */
export const totalOf = (readings: readonly MeterReading[], name: keyof Meter): number =>
  sum(readings.map(({ cpu, gpu }) => cpu[name] + gpu[name]));

export function laneFillOf(readings: readonly MeterReading[]): number | null {
  const laneDays = totalOf(readings, 'laneDays');
  return laneDays > 0 ? totalOf(readings, 'usedLaneDays') / laneDays : null;
}

/** The mean of the runs that the readings cover. */
export function splitOf(readings: readonly MeterReading[], backend: BackendName, runs: number): Split {
  const meanOf = (part: (reading: MeterReading) => number): number => sum(readings.map(part)) / runs;
  const [compile, upload, readBack] = (['compileSeconds', 'uploadSeconds', 'readBackSeconds'] as const).map(
    (name) => totalOf(readings, name) / runs,
  );
  const cpuKernels = meanOf(({ cpu }) => cpu.kernelSeconds);
  // A round is compiled for and read back before the wait for it ends.
  const wait = meanOf(({ waitSeconds, gpu }) => Math.max(0, waitSeconds - gpu.compileSeconds - gpu.readBackSeconds));
  const [kernel, finish] = backend === 'gpu' ? [wait, cpuKernels] : [cpuKernels, 0];
  const optimizer = Math.max(0, meanOf(({ seconds }) => seconds) - sum([compile, upload, kernel, readBack, finish]));
  return { upload, kernel, readBack, finish, optimizer };
}

const sizesOf = (errors: readonly number[]): ErrorSizes => ({
  median: median(Float64Array.from(errors)),
  largest: magnitude(errors),
});

/** Null if nothing was evaluated in single precision. */
export const summarizeErrors = ({ loglik, gradient }: PrecisionErrors): SinglePrecisionError | null =>
  loglik.length > 0 ? { points: loglik.length, loglik: sizesOf(loglik), gradient: sizesOf(gradient) } : null;
