// How each kind of program is dispatched, and how its threads' values become its points' outputs.
import { STRETCH_DAYS } from '../../../kernels/script/elimination.js';
import { VALUES_PER_THREAD, type Elimination, type Program, type Shader } from '../../../kernels/script/program.js';
import { GrowingBuffer, Usage } from './buffer.js';
import { compileKernel, type CompiledKernel } from './library.js';
import { THREAD_BYTES, type Chain, type Dispatch } from './queue.js';
import type { Part, Work } from './submissions.js';

/** All the points that a round has for one program. */
export interface OpenBatch extends Work {
  readonly program: DeviceProgram;
  /** The row at which its records begin, and the days in each point's window. */
  readonly base: number;
  readonly days: readonly number[];
  readonly results: Float64Array;
}

export interface DeviceProgram {
  readonly recordLength: number;
  readonly outputs: number;
  readonly givesCurvature: boolean;
  /** The threads whose values are read back, for each unit of work. */
  readonly readPerUnit: number;
  /** For so many points, with so many days in the longest window. */
  workOf(points: number, days: number): Work;
  chainOf(part: Part<OpenBatch>): Chain;
  /** Adds the values that were read back to the batch's results. */
  gather(part: Part<OpenBatch>, values: Float32Array): void;
}

/** Each program has its own, because dispatches that wrote to one buffer would have to run one after another. */
const resultsOn = (device: GPUDevice): GrowingBuffer => new GrowingBuffer(device, Usage.storage | Usage.copySource);

/** Its unit of work is a point. */
function shaderProgram(device: GPUDevice, shader: Shader, kernel: CompiledKernel): DeviceProgram {
  const { recordLength, outputs, groups, targets, dailyOffset, operations } = shader;
  const buffer = resultsOn(device);
  return {
    recordLength,
    outputs,
    givesCurvature: shader.givesCurvature,
    readPerUnit: groups,
    workOf: (points, days) => ({ units: points, threads: groups, operations: groups * operations * days }),
    chainOf({ batch, first, count }) {
      const threads = count * groups;
      const results = buffer.withRoomFor(threads * THREAD_BYTES);
      const integers = [batch.base + first, count];
      return { dispatches: [{ kernel, threads, recordLength, integers, results }], threadsRead: threads };
    },
    gather({ batch: { results, days }, first, count }, values) {
      for (let point = first; point < first + count; point++) results[point * outputs] = -dailyOffset * days[point];
      const end = (first + count) * outputs;
      for (let at = 0; at < targets.length; at++) {
        if (targets[at] < 0) continue;
        const value = at % VALUES_PER_THREAD;
        let from = (at - value) * count + value;
        for (let to = first * outputs + targets[at]; to < end; to += outputs, from += VALUES_PER_THREAD)
          results[to] += values[from];
      }
    },
  };
}

/** About what a thread does in a day of a cell's recurrence, and in one elimination. */
const [STEP_OPERATIONS, ELIMINATION_OPERATIONS] = [25, 80];

const triangle = (rows: number): number => (rows * (rows + 1)) / 2;

/** Its unit of work is a stretch of a point's days. */
function eliminationProgram(
  device: GPUDevice,
  program: Elimination,
  kernels: readonly CompiledKernel[],
): DeviceProgram {
  const { recordLength, outputs, assets } = program;
  const [starts, daily, scale, eliminate] = kernels;
  const buffers = [resultsOn(device), resultsOn(device)];
  const threads = triangle(assets + 1) * STRETCH_DAYS;
  return {
    recordLength,
    outputs,
    givesCurvature: false,
    readPerUnit: STRETCH_DAYS,
    workOf(points, days) {
      const steps = (STRETCH_DAYS + days / STRETCH_DAYS) / 2;
      const operations = threads * (steps * STEP_OPERATIONS + (assets / 3 + 1) * ELIMINATION_OPERATIONS);
      return { units: points * Math.ceil(days / STRETCH_DAYS), threads, operations };
    },
    chainOf({ batch, first, count }) {
      const width = count * STRETCH_DAYS;
      const pair = buffers.map((buffer) => buffer.withRoomFor(count * threads * THREAD_BYTES));
      const dispatches: Dispatch[] = [];
      const add = (kernel: CompiledKernel, cellThreads: number, last = 0): void => {
        const [previous, results] = dispatches.length % 2 === 0 ? pair : pair.toReversed();
        const integers = [batch.base, count, first, batch.units / batch.days.length, last];
        dispatches.push({ kernel, threads: cellThreads, recordLength, integers, previous, results });
      };
      add(starts, triangle(assets) * count);
      add(daily, triangle(assets) * width);
      add(scale, triangle(assets + 1) * width);
      for (let last = assets; last > 0; last--) add(eliminate, triangle(last) * width, last);
      return { dispatches, threadsRead: width };
    },
    gather({ batch: { results, days, units }, first, count }, values) {
      const stretches = units / days.length;
      for (let own = 0; own < count; own++) {
        const point = Math.floor((first + own) / stretches);
        const seen = Math.min(STRETCH_DAYS, days[point] - ((first + own) % stretches) * STRETCH_DAYS);
        for (let day = 0, from = own * STRETCH_DAYS * VALUES_PER_THREAD; day < seen; day++, from += VALUES_PER_THREAD)
          for (let output = 0; output < outputs; output++)
            results[point * outputs + output] += 0.5 * values[from + output];
      }
    },
  };
}

export const sourcesOf = (program: Program): string[] =>
  'source' in program
    ? [program.source]
    : [program.sources.starts, program.sources.days, program.sources.scale, program.sources.eliminate];

export async function buildProgram(device: GPUDevice, program: Program): Promise<DeviceProgram> {
  const kernels = await Promise.all(sourcesOf(program).map(compileKernel)).catch((error: Error) => {
    throw new Error(`the shader of ${program.id} does not compile: ${error.message}`);
  });
  return 'source' in program
    ? shaderProgram(device, program, kernels[0])
    : eliminationProgram(device, program, kernels);
}
