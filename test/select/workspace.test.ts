// The selector's WebAssembly loops, against their plain definitions.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { ModelSet } from '../../src/select/model-set.js';
import { pickByRecentLoss } from '../../src/select/picks.js';
import { openWorkspace } from '../../src/select/workspace.js';
import { median } from '../../src/statistics/median.js';

/** Whole numbers tie often, and their sums are exact in any order. */
const loss = fc.oneof({ weight: 100, arbitrary: fc.nat(9) }, fc.constant(Infinity));

test('the median is right for any count, with ties', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(loss, fc.nat(1000)), { minLength: 1, maxLength: 60, size: 'max' }), (values) => {
      const { routines, doubles } = openWorkspace([values.length], []);
      doubles[0].set(values);
      expect(routines.countBelow(doubles[0].byteOffset, values.length, 5)).toBe(values.filter((one) => one < 5).length);
      expect(routines.median(doubles[0].byteOffset, values.length)).toBe(median(Float64Array.from(values)));
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('picks are right for any lengths and delay, with gaps and ties', () => {
  const models = ['a', 'b', 'c'].map((id) => ({ id, k: 1, family: id }));
  const rowsOf = (value: fc.Arbitrary<number>, length: number) => {
    const cell = fc.oneof({ weight: 50, arbitrary: value }, fc.constant(NaN));
    return fc.tuple(
      ...models.map(() =>
        fc.array(cell, { minLength: length, maxLength: length }).map((row) => Float64Array.from(row)),
      ),
    );
  };
  const cases = fc
    .integer({ min: 1, max: 60 })
    .chain((origins) => fc.tuple(rowsOf(loss, origins), rowsOf(fc.constant(1), origins)));
  const someLengths = fc
    .uniqueArray(fc.integer({ min: 1, max: 35 }))
    .map((all) => all.sort((left, right) => left - right));
  fc.assert(
    fc.property(cases, fc.integer({ min: 1, max: 12 }), someLengths, ([losses, variances], delay, lengths) => {
      const plainPick = (origin: number, length: number): number => {
        const first = origin - delay - length + 1;
        const sums = losses.map((own, model) =>
          first >= 0 && variances[model][origin] > 0
            ? own.slice(first, first + length).reduce((sum, one) => sum + one)
            : NaN,
        );
        const lowest = Math.min(...sums.filter(Number.isFinite));
        return lowest < Infinity ? sums.indexOf(lowest) : -1;
      };
      const picks = pickByRecentLoss(
        { models } as unknown as ModelSet,
        { horizon: delay, means: [], variances },
        losses,
        delay,
        lengths,
      );
      expect(picks).toEqual(
        lengths.map((length) => Int32Array.from(losses[0], (_, origin) => plainPick(origin, length))),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});
