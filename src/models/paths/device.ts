// Simulates the paths of one series on a GPU, from the same draws as on the CPU.
import type { PathStep } from '../../../kernels/paths.js';
import { DrawForm, writePaths } from '../../../kernels/script/paths.js';
import { MOST_THREADS, VALUES_PER_THREAD } from '../../../kernels/script/program.js';
import { RecordField } from '../../../kernels/script/records.js';
import { ROW_LENGTH } from '../../../kernels/simd/elementwise.js';
import { BlockingGpu } from '../../backends/gpu/blocking.js';
import type { DeviceChoice } from '../../backends/gpu/choice.js';
import { InputError } from '../../errors.js';
import { quantileTableOf } from './quantile-table.js';
import type { SeriesStart } from './recursion.js';
import type { PathSimulation } from './simulation.js';

/** A shader counts its draws in single precision. */
const MOST_DRAWS = 2 ** 24;

const paddedPaths = (paths: number): number => VALUES_PER_THREAD * Math.ceil(paths / VALUES_PER_THREAD);

function allDraws({ horizon, paths, draws }: PathSimulation): Float64Array {
  const length = paddedPaths(paths);
  const values = new Float64Array(DrawForm.count * horizon * length);
  for (let day = 0; day < horizon; day++) {
    for (let batch = 0, first = 0; first < length; batch++, first += ROW_LENGTH) {
      const put = (form: DrawForm, row: Float32Array): void =>
        values.set(row.subarray(0, length - first), (form * horizon + day) * length + first);
      put(DrawForm.uniform, draws.uniforms({ batch, day, stream: 0 }));
      put(DrawForm.place, draws.places({ batch, day, stream: 0 }));
      put(DrawForm.secondUniform, draws.uniforms({ batch, day, stream: 1 }));
    }
  }
  return values;
}

/** It serves one horizon, number of paths and seed. */
export class PathDevice {
  private readonly gpu: BlockingGpu;
  private readonly programs = new WeakMap<PathStep, Map<string, { number: number; recordLength: number }>>();
  private dataset: number | undefined;

  /** The caller must close it. */
  constructor(device: DeviceChoice | undefined, { horizon, paths }: Pick<PathSimulation, 'horizon' | 'paths'>) {
    const most = Math.min(
      VALUES_PER_THREAD * MOST_THREADS,
      Math.floor(MOST_DRAWS / DrawForm.count / horizon) - VALUES_PER_THREAD,
    );
    if (paths > most) throw new InputError(`a GPU takes at most ${most} paths of ${horizon} days`);
    this.gpu = new BlockingGpu(device);
  }

  /** Gives the sums of each start's paths. They must all be of one model and tail. */
  simulate(id: string, starts: readonly SeriesStart[], simulation: PathSimulation): Float64Array[] {
    const { horizon, paths } = simulation;
    const dataset = (this.dataset ??= this.gpu.hold(allDraws(simulation)));
    if (dataset === undefined) throw new InputError('the GPU has no room for the draws of so many paths');
    const [{ step, errors }] = starts;
    const sources = starts.map((start) => start.errors.values ?? quantileTableOf(start.errors));
    // A window that grows then needs few shaders.
    const source = {
      isTable: !errors.values,
      room: 2 ** Math.ceil(Math.log2(Math.max(...sources.map(({ length }) => length)))),
    };
    const known = this.programs.get(step) ?? new Map();
    this.programs.set(step, known);
    if (!known.has(JSON.stringify(source))) {
      const shader = writePaths(id, step, paddedPaths(paths), source);
      known.set(JSON.stringify(source), { number: this.gpu.compile(shader), recordLength: shader.recordLength });
    }
    const { number, recordLength } = known.get(JSON.stringify(source));

    const records = new Float32Array(starts.length * recordLength);
    starts.forEach(({ fixed, state }, at) => {
      const record = records.subarray(at * recordLength);
      record[RecordField.dataset] = dataset;
      record[RecordField.start] = sources[at].length;
      record[RecordField.length] = horizon;
      record.set([...fixed.slice(0, step.fixed.length), ...Array.from(state), ...sources[at]], RecordField.statistics);
    });
    const sums = this.gpu.evaluate({ program: number, count: starts.length, records });
    return starts.map(({ scale }, at) =>
      sums
        .subarray(at * paddedPaths(paths))
        .subarray(0, paths)
        .map((sum) => scale * sum),
    );
  }

  close(): void {
    this.gpu.close();
  }
}
