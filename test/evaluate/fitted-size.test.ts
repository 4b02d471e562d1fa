// Rejection rates at a nominal 5%, in percent, through sweep, rank and backtest: a small run of bench/size.js.

import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const SCRIPT = fileURLToPath(new URL('../../bench/size.js', import.meta.url));

type Rates = Record<string, number>;

async function rejectionRates(design: string, origins: number, samples: number): Promise<Rates> {
  const flags = ['--origins', String(origins), '--samples', String(samples), '--json'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [SCRIPT, design, ...flags]);
  // A duration needs violations, which a short series may lack.
  expect(stderr.replace(/.*duration.*/g, '')).not.toContain('no p-value');
  return JSON.parse(stdout)[design][0];
}

/** The tests that reject more than four standard errors above 5%: far enough that none of twenty does by chance. */
function oversized(rates: Rates, samples: number): string[] {
  const limit = 5 + 4 * Math.sqrt((5 * 95) / samples);
  return Object.keys(rates).filter((name) => rates[name] > limit);
}

test('between two equally good fitted models, only the gamma ratio rejects far too often', async () => {
  const samples = 60;
  const rates = await rejectionRates('persistent', 1000, samples);
  expect(Object.keys(rates)).toHaveLength(14);
  expect(oversized(rates, samples)).toEqual(['gammaRatio']);
  expect(rates.gammaRatio).toBeGreaterThan(50);
});

test('no VaR or shortfall test rejects a correctly specified model far too often', async () => {
  const samples = 150;
  const rates = await rejectionRates('correct', 500, samples);
  expect(Object.keys(rates)).toHaveLength(24);
  expect(oversized(rates, samples)).toEqual([]);
});

test('QLIKE tells a model with the right regressor from one with an irrelevant one', async () => {
  const rates = await rejectionRates('unequal', 1000, 10);
  expect(rates['dieboldMariano qlike h=1']).toBeGreaterThan(70);
  expect(rates['confidenceSet qlike h=1']).toBeGreaterThan(70);
});
