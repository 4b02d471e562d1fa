import { expect, test } from 'vitest';
import { ljungBox } from '../../src/statistics/ljung-box.js';

const scrambled = Array.from({ length: 200 }, (_, index) => (((index + 1) ** 2 * 37) % 101) - 50);
const sawtooth = Array.from({ length: 120 }, (_, index) => (index + 1) % 17);

// R 4.2.2: Box.test(values, lags, "Ljung-Box", fitdf), with pchisq's upper tail for the p-value.
test.each([
  { values: scrambled, lags: 1, fitted: 0, statistic: 1.18577158578785, pValue: 0.276184139804511 },
  { values: scrambled, lags: 10, fitted: 0, statistic: 29.2673126141671, pValue: 0.0011277108684333 },
  { values: scrambled, lags: 20, fitted: 3, statistic: 49.3316268465044, pValue: 5.36078405808059e-5 },
  { values: sawtooth, lags: 5, fitted: 0, statistic: 76.8953976455864, pValue: 3.74004361792136e-15 },
])('matches R at $lags lags and $fitted fitted parameters', ({ values, lags, fitted, statistic, pValue }) => {
  const result = ljungBox(values, lags, fitted);
  expect(result).toMatchObject({ lags, degreesOfFreedom: lags - fitted });
  expect(result.statistic).toBeCloseTo(statistic, 10);
  expect(result.pValue / pValue).toBeCloseTo(1, 10);
});

test.each([1e-200, 1e200])('does not depend on a scale of %d', (scale) => {
  const scaled = Float64Array.from(scrambled, (value) => value * scale);
  expect(ljungBox(scaled, 10).statistic).toBeCloseTo(ljungBox(scrambled, 10).statistic, 10);
});

test('is null where the test is undefined', () => {
  expect(ljungBox(Array(100).fill(0.1), 10)).toBeNull();
  expect(ljungBox(scrambled, 3, 3)).toBeNull();
  expect(ljungBox([1, 2, 4], 3)).toBeNull();
});
