import { expect, test } from 'vitest';
import { estimate } from '../../dist/src/data/intraday/estimators.js';
import { shareOf } from '../support/measures.js';
import { sum } from '../support/plain.js';
import { volsweep } from '../support/product.js';
import { normalDraws } from '../support/series.js';

const CRITICAL = { 0.05: 1.644854, 0.01: 2.326348, 0.001: 3.090232 };
const rejections = (days, name, level) => shareOf(days, (day) => day[name] > CRITICAL[level]);
const standardError = (level, count) => Math.sqrt((level * (1 - level)) / count);

/** Each day's measures, and its largest jump in standard deviations of a bar's return. */
function simulatedDays(options) {
  const days = [];
  let bars = [];
  for (const bar of volsweep.simulateBars(options)) {
    if (bars.push(bar) < 390 / options.interval) continue;
    const returns = bars.map(({ open, close }) => 100 * Math.log(close / open));
    const jumps = bars.map(({ jump }) => jump);
    const deviation = Math.sqrt(sum(returns.map((value, index) => (value - jumps[index]) ** 2)) / bars.length);
    days.push({ ...estimate(Float64Array.from(returns)), size: Math.max(...jumps.map(Math.abs)) / deviation });
    bars = [];
  }
  return days;
}

test('without jumps, both tests reject too often on coarse bars and reach their nominal size on fine ones', () => {
  const draw = normalDraws(1);
  const fiveMinutes = simulatedDays({ days: 3000, interval: 5, jumpRate: 0 });
  const oneMinute = simulatedDays({ days: 1500, interval: 1, jumpRate: 0 });
  const fiveSeconds = Array.from({ length: 1000 }, () => estimate(new Float64Array(4680).map(draw)));
  for (const name of ['z', 'ctz']) {
    expect(rejections(fiveMinutes, name, 0.05)).toBeGreaterThan(0.05);
    for (const level of [0.05, 0.01, 0.001]) {
      expect(Math.abs(rejections(fiveSeconds, name, level) - level)).toBeLessThan(3 * standardError(level, 1000));
    }
  }
  // The sizes that docs/measures.md gives, so that the page cannot go stale.
  for (const [days, name, level, size] of [
    [fiveMinutes, 'z', 0.05, 0.095],
    [fiveMinutes, 'z', 0.001, 0.011],
    [fiveMinutes, 'ctz', 0.05, 0.071],
    [fiveMinutes, 'ctz', 0.001, 0.0032],
    [oneMinute, 'z', 0.05, 0.071],
    [oneMinute, 'ctz', 0.05, 0.066],
  ]) {
    expect(Math.abs(rejections(days, name, level) - size)).toBeLessThan(3 * standardError(size, days.length));
  }
});

test('planted jumps are found at the 99.9% level', () => {
  const days = simulatedDays({ days: 2000, interval: 5, jumpRate: 0.5 });
  const large = days.filter(({ size }) => size > 10);
  const moderate = days.filter(({ size }) => size > 5 && size <= 10);
  expect(large.length).toBeGreaterThan(100);
  for (const name of ['z', 'ctz']) {
    expect(rejections(large, name, 0.001)).toBeGreaterThan(0.95);
    expect(rejections(moderate, name, 0.001)).toBeGreaterThan(0.5);
  }
});
