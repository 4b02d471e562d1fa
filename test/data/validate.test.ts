import { expect, test } from 'vitest';
import { checkSeries, MINIMUM_OBSERVATIONS } from '../../src/data/validate.js';
import { expectRefusal, isoDay, wiggle } from './files.js';

const returns = wiggle(MINIMUM_OBSERVATIONS);
const dates = returns.map((_, index) => isoDay(index));
const scaled = (scale) => returns.map((value) => value * scale);
const steadyPrice = (day) => 100 * 1.00001 ** day;
const steadyGrowth = returns.map((_, day) => 100 * Math.log(steadyPrice(day + 1) / steadyPrice(day)));

test.each([
  ['a dated array', { returns, dates }],
  ['a typed array', { returns: Float32Array.from(returns) }],
  ['tiny returns', { returns: scaled(1e-90) }],
  ['huge returns', { returns: scaled(1e90) }],
])('accepts %s', (_, series) => {
  expect(() => checkSeries({ name: 'x', ...series })).not.toThrow();
});

test.each([
  [{ returns: undefined }, /series "x": returns must be an array/],
  [{ returns: '1,2,3' }, /must be an array/],
  [{ returns: returns.with(7, NaN) }, /returns\[7\] is NaN/],
  [{ returns: returns.with(7, -Infinity) }, /returns\[7\] is -Infinity/],
  [{ returns: returns.with(7, null) }, /returns\[7\] is null/],
  [{ returns: returns.with(7, '0.5') }, /returns\[7\] is "0.5"/],
  [{ returns: returns.slice(1) }, /too few observations: 49.*at least 50/],
  [{ returns: scaled(0) }, /constant/],
  [{ returns: returns.map(() => -0.3) }, /constant/],
  [{ returns: steadyGrowth }, /constant/],
  [{ returns: scaled(1e101) }, /beyond 1e\+100/],
  [{ returns: scaled(1e-101) }, /less than 1e-100/],
  [{ dates: '2020-01-01' }, /dates must be an array/],
  [{ dates: dates.slice(1) }, /49 dates for 50 returns/],
  [{ dates: dates.with(3, '01/04/2020') }, /dates\[3\] is "01\/04\/2020"/],
  [{ dates: dates.with(3, new Date(0)) }, /dates\[3\] is of type object/],
  [{ dates: dates.with(3, dates[2]) }, /must increase.*dates\[3\]/],
  [{ dates: dates.toReversed() }, /must increase.*dates\[1\]/],
])('refuses case %$', (change, message) => {
  expectRefusal(() => checkSeries({ name: 'x', returns, ...change }), message);
});

test('refuses what is not a series', () => expectRefusal(() => checkSeries(null), /must be an object/));
