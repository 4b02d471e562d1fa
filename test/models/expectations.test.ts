// The expected values that forecasts past tomorrow need, where tails are heaviest.
import { expect, test } from 'vitest';
import { fromReported } from '../../src/fit/scaling.js';
import { buildModel } from '../../src/models/returns/arch/models.js';
import { namesOf } from '../support/plain.js';

function expectations(id, shape) {
  const [model, values] = [buildModel(id), { omega: 0.1, alpha1: 0.05, gamma1: 0.1, beta1: 0.8, ...shape }];
  const reported = namesOf(id).map((name) => values[name]);
  return model.expect(fromReported(model, reported, [1]));
}

test.each([0, 0.3, 0.9])('at the least nu, the two tails of a skew of %f share a variance of one', (skew) => {
  const [left, right] = [-skew, skew].map((value) => expectations('zero-gjr-p1q1-skewt', { nu: 2.05, skew: value })[0]);
  expect(left).toBeGreaterThanOrEqual(right);
  expect(Math.abs(left + right - 1)).toBeLessThan(0.005);
});

test("APARCH's moment is missing only where it does not exist", () => {
  expect(expectations('zero-aparch-p1q1-t', { nu: 2.5, delta: 2 })[0]).toBeCloseTo(1, 8);
  for (const [nu, delta] of [
    [2.05, 2.05],
    [3, 3],
    [3, 4],
    [4, 4],
    [2.05, 4],
  ])
    expect(expectations('zero-aparch-p1q1-t', { nu, delta })[0]).toBeNaN();
});
