import { expect, test } from 'vitest';
import { chiSquareSurvival } from '../../src/statistics/chi-square.js';

// R 4.2.2: pchisq(x, degreesOfFreedom, lower.tail = FALSE)
test.each([
  [1e-8, 1, 0.999920211544053],
  [0.5, 1, 0.4795001221869535],
  [3.84, 1, 0.05004352124870522],
  [2, 2, 0.3678794411714423],
  [3, 5, 0.6999858358786275],
  [10, 10, 0.440493285065212],
  [12, 10, 0.285056500316631],
  [18.3, 10, 0.0501090614114625],
  [200, 7, 1.14778122401426e-39],
  [1200, 20, 7.47242725733587e-242],
  [1300, 1, 1.13037284414927e-284],
  [950, 1000, 0.869124065745688],
  [1200, 1000, 1.22559423306229e-5],
])('the tail beyond %d with %d degrees of freedom matches R to 11 digits', (x, degreesOfFreedom, expected) => {
  expect(chiSquareSurvival(x, degreesOfFreedom) / expected).toBeCloseTo(1, 11);
});

test('the ends of the range are exact, and nonsense gives NaN', () => {
  expect([-1, 0, 1e300, Infinity, NaN].map((x) => chiSquareSurvival(x, 3))).toEqual([1, 1, 0, 0, NaN]);
  expect(chiSquareSurvival(1, 0)).toBeNaN();
});
