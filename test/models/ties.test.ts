import fc from 'fast-check';
import { expect, test } from 'vitest';
import { interleave } from '../../src/models/dataset.js';
import { hasManyTies } from '../../src/models/returns/ties.js';

test('a window has many ties exactly if a twentieth of its returns are one number, with either sign of zero', () => {
  const answers = new Set();
  const seldomTied = fc.oneof(
    { arbitrary: fc.integer().map((value) => value / 7), weight: 15 },
    { arbitrary: fc.constantFrom(0, -0, 0.5), weight: 1 },
  );
  const property = fc.property(fc.array(seldomTied, { minLength: 110, maxLength: 200 }), fc.nat(9), (all, start) => {
    const returns = all.slice(start, start + 100);
    const expected = returns.some((value) => returns.filter((other) => other === value).length >= 5);
    const window = { start, length: 100, longestRun: 1 };
    expect(hasManyTies(interleave([all, all.map(() => 1)]), window)).toBe(expected);
    answers.add(expected);
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
  expect(answers.size).toBe(2);
});
