// Points in and out of a batch, for a host that has only a few. The optimizer writes its own.
import type { Model } from '../../../kernels/model.js';
import { EvaluationField, RecordField } from '../../../kernels/script/records.js';
import { recordLengthOf } from '../../../kernels/script/shader.js';
import type { Batch, Evaluation, Point } from '../backend.js';

/** @param dataset the number under which the device holds the points' data */
export function toBatch(program: number, { recursion }: Model, dataset: number, points: readonly Point[]): Batch {
  const length = recordLengthOf(recursion);
  const records = new Float32Array(points.length * length);
  points.forEach(({ window, parameters }, at) => {
    const record = records.subarray(at * length);
    record[RecordField.dataset] = dataset;
    record[RecordField.start] = window.start;
    record[RecordField.length] = window.length;
    record.set([...window.statistics.slice(0, recursion.statistics.length), ...parameters], RecordField.statistics);
  });
  return { program, count: points.length, records };
}

export const toEvaluations = (points: readonly Point[], results: Float64Array): Evaluation[] =>
  points.map((point, at) => {
    const size = results.length / points.length;
    const outputs = results.subarray(at * size, (at + 1) * size);
    return {
      ...point,
      loglik: outputs[EvaluationField.loglik],
      gradient: [...outputs.subarray(EvaluationField.gradient)],
    };
  });
