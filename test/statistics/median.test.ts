import fc from 'fast-check';
import { expect, test } from 'vitest';
import { lowerMedian, median, upperMedian } from '../../src/statistics/median.js';

test('the medians are the middle of the sorted values, which keep their order', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -20, max: 20 }), { minLength: 1, maxLength: 60, size: 'max' }), (values) => {
      const [given, sorted] = [Float64Array.from(values), Float64Array.from(values).sort()];
      const middle = (values.length - 1) / 2;
      const [lower, upper] = [sorted[Math.floor(middle)], sorted[Math.ceil(middle)]];
      expect([lowerMedian(given), median(given), upperMedian(given)]).toEqual([lower, (lower + upper) / 2, upper]);
      expect([...given]).toEqual(values);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('no values have no median', () => {
  expect([lowerMedian([]), median([]), upperMedian([])]).toEqual([NaN, NaN, NaN]);
});
