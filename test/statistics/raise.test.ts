import { expect, test } from 'vitest';
import { raise } from '../../kernels/raise.js';

/** A positive double as `whole · 2^scale`, where a step of `whole` is a unit in its last place. */
function exactly(value) {
  const bits = new BigUint64Array(Float64Array.of(value).buffer)[0];
  const [field, fraction] = [bits >> 52n, BigInt.asUintN(52, bits)];
  return field === 0n ? { whole: fraction, scale: -1074n } : { whole: fraction + 2n ** 52n, scale: field - 1075n };
}

/** Whether base^(above/below) is within so many hundredths of a unit of the result, by whole numbers alone. */
function isWithin(hundredths, base, above, below) {
  const [from, to] = [exactly(base), exactly(raise(base, above / below))];
  const [top, bottom] = [BigInt(Math.abs(above)), BigInt(below)];
  const isBelowTruth = (offset) => {
    let [left, right] = [(100n * to.whole + BigInt(offset)) ** bottom, 100n ** bottom];
    if (above < 0) left *= from.whole ** top;
    else right *= from.whole ** top;
    const shift = to.scale * bottom - from.scale * BigInt(above);
    return shift > 0n ? left << shift < right : left < right << -shift;
  };
  return isBelowTruth(-hundredths) && !isBelowTruth(hundredths);
}

const spread = (count) => (count * 0.6180339887498949) % 1;

test.each([
  ['ordinary bases', (at) => 30 * spread(at), (at) => (at % 401) - 200, 32],
  ['bases near one', (at) => 1 + (spread(at) - 0.5) / 20, (at) => (at % 601) - 300, 1],
  ['bases of any size', (at) => Math.exp(1400 * spread(at) - 700), (at) => (at % 129) - 64, 64],
  ['subnormal bases', (at) => 1e-310 * spread(at), (at) => (at % 15) - 7, 8],
])('the error is at most 0.51 units in the last place for %s', (_name, baseAt, aboveAt, below) => {
  for (let at = 1; at <= 3000; at++) expect(isWithin(51, baseAt(at), aboveAt(at), below), `case ${at}`).toBe(true);
});

test('a power that a double can hold is exact', () => {
  for (let whole = 1023, value = 8.98846567431158e307; value > 0; whole--, value /= 2)
    expect(raise(2, whole)).toBe(value);
  for (let whole = 0; whole <= 22; whole++) expect(raise(10, whole)).toBe(Number(`1e${whole}`));
  expect([raise(81, 0.25), raise(-3, 5), raise(-2, -2), raise(0.25, -1.5)]).toEqual([3, -243, 0.25, 8]);
});

test('special cases and the ends of the range are those of the operator', () => {
  const sizes = [0, Number.MIN_VALUE, 0.25, 1, 4, 1e300, Number.MAX_VALUE, Infinity];
  const signed = (values) => [NaN, ...values, ...values.map((value) => -value)];
  for (const base of signed(sizes))
    for (const exponent of signed([0, 0.5, 1, 2, 3, 511.5, 512, 537, 1e18, 1e308, 1e-300, Infinity])) {
      const [found, expected] = [raise(base, exponent), base ** exponent];
      if (!Object.is(found, expected))
        expect(Math.abs(found / expected - 1), `${base} ** ${exponent}`).toBeLessThanOrEqual(Number.EPSILON);
    }
});
