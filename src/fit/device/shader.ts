// One shader's part in the rounds: its queue's points go out as batches, and are taken in if the device is sound.
import type { Model } from '../../../kernels/model.js';
import type { Program } from '../../../kernels/script/program.js';
import { recordLengthOf, writeCurvature, writeEvaluation } from '../../../kernels/script/shader.js';
import type { Batch, Evaluation, GpuEvaluator, Point } from '../../backends/backend.js';
import { toBatch, toEvaluations } from '../../backends/gpu/records.js';
import { curvaturesFromDevice, recordsForDifferences } from '../differences.js';
import type { OptimizerInstance } from '../instance.js';
import type { SharedShader } from './sharing.js';
import { judge, looksDead, type Verdict } from './audit.js';

/** A check costs the CPU an evaluation, and some rounds have no more than one. */
const ROUNDS_BETWEEN_CHECKS = 64;
/** The products are only checked for being there, which a few days show. */
const CHECKED_CURVATURE_DAYS = 16;

/** A window on which the device can be checked. */
export interface Witness {
  readonly window: Point['window'];
  readonly dataset: number;
  readonly evaluateOnCpu: (model: Model, point: Point) => Evaluation;
}

export interface Sent {
  readonly batches: readonly Batch[];
  /** Without results, or with faulty ones, the CPU takes the points over. Gives the fault, if it is the device's. */
  readonly takeIn: (results?: readonly Float64Array[]) => string | undefined;
}

export class DeviceShader {
  /** Whether it has passed its last check, and given no cause for doubt since. */
  isTrusted = false;
  private evaluation = -1;
  private curvature: number | undefined;
  private rounds = 0;
  private readonly model: Model;
  /** Without the second, the curvature comes from differences of the gradient, as it does on the CPU. */
  private readonly programs: readonly [Program, Program?];

  /**
   * @param number that of its queue in the optimizer
   * @param program in place of the model's own
   */
  constructor(
    private readonly instance: OptimizerInstance,
    private readonly number: number,
    { model, members }: SharedShader,
    program?: Program,
  ) {
    this.model = model;
    this.programs = [program ?? writeEvaluation(model), model.recursion.large ? undefined : writeCurvature(model)];
    const [first] = this.programs;
    const dailyOperations = 'source' in first ? first.groups * first.operations : Infinity;
    for (const { index, places } of members) {
      instance.write(places);
      instance.exports.setShader(index, number, model.recursion.parameters.length, dailyOperations);
    }
  }

  async compile(device: GpuEvaluator): Promise<void> {
    const [evaluation, curvature] = this.programs;
    [this.evaluation, this.curvature] = await Promise.all([
      device.compile(evaluation),
      curvature && device.compile(curvature),
    ]);
  }

  batchOf(dataset: number, points: readonly Point[]): Batch {
    return toBatch(this.evaluation, this.model, dataset, points);
  }

  /** Empties its queue, unless that has nothing. */
  gather(findWitness: () => Witness): Sent | undefined {
    const { instance, model, evaluation, curvature } = this;
    const { exports } = instance;
    const batch = exports.gather(this.number);
    if (batch === 0) return undefined;
    const size = model.recursion.parameters.length;
    const read = (program: number, forCurvature: boolean): Batch => {
      const count = exports.countPoints(batch, forCurvature);
      const address = exports.recordsOf(batch, forCurvature);
      const length = count * recordLengthOf(model.recursion);
      return { program, count, records: new Float32Array(instance.memory.buffer, address, length).slice() };
    };
    const [points, bends] = [read(evaluation, false), read(curvature ?? evaluation, true)];
    const check =
      this.rounds++ % ROUNDS_BETWEEN_CHECKS === 0 || !this.isTrusted ? this.check(findWitness()) : undefined;
    return {
      batches: [
        points,
        curvature === undefined ? recordsForDifferences(bends, size) : bends,
        ...(check?.batches ?? []),
      ],
      takeIn: (results) => {
        if (!results) return void exports.discard(batch);
        const [values, products, ...checked] = results;
        const verdict = check?.judge(checked);
        if (verdict !== undefined) this.isTrusted = verdict === 'sound';
        if (looksDead(values, points.count)) this.isTrusted = false;
        if (!this.isTrusted) {
          exports.discard(batch);
          return typeof verdict === 'object' ? verdict.fault : undefined;
        }
        const triangles = curvature === undefined ? curvaturesFromDevice(products, size) : products;
        const first = exports.openResults(values.length + triangles.length) >>> 3;
        instance.doubles.set(values, first);
        instance.doubles.set(triangles, first + values.length);
        return void exports.scatter(batch);
      },
    };
  }

  /** The model's usual start is a tame point, where the two have no excuse to differ. */
  private check({ window, dataset, evaluateOnCpu }: Witness): {
    readonly batches: Batch[];
    readonly judge: (results: readonly Float64Array[]) => Verdict;
  } {
    const { model, curvature } = this;
    const point = { window, parameters: model.fixedStarts(window.statistics)[0] };
    const fewDays = { ...point, window: { ...window, length: Math.min(window.length, CHECKED_CURVATURE_DAYS) } };
    return {
      batches: [
        this.batchOf(dataset, [point]),
        ...(curvature === undefined ? [] : [toBatch(curvature, model, dataset, [fewDays])]),
      ],
      judge: ([values, products]) =>
        judge(model.id, toEvaluations([point], values)[0], evaluateOnCpu(model, point), products),
    };
  }
}
