// The benchmarks reach into the scheduler for this, and nothing else would notice if that broke them.
import { expect, test } from 'vitest';
import { meterSweep } from '../../bench/lanes.js';
import { sp500 } from '../support/series.js';

test("the benchmarks' meter counts a sweep's fits and its time", async () => {
  const series = [{ name: 'index', returns: sp500(0, 520) }];
  const { fits, seconds } = await meterSweep(series, { models: ['ar0-garch-p1q1', 'ar0-gjr-p1q1'] });
  expect(fits).toBe(42);
  expect(seconds).toBeGreaterThan(0);
});
