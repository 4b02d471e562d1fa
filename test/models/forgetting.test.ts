import { expect, test } from 'vitest';
import { describeWindow } from '../../src/fit/scaling.js';
import { DegeneracyCheck } from '../../src/models/returns/degeneracy.js';
import { returnsModel } from '../../src/models/returns/models.js';
import { seededDraws } from '../../src/statistics/random.js';
import { sp500 } from '../support/series.js';

const dataset = { values: Float64Array.from(sp500(1200, 500)), columns: 1 };
const window = describeWindow(dataset, 0, 500);

/** The largest derivative of a day's log variance by that of the start-up, by the chain rule. */
function magnificationOf([omega, alpha, gamma, beta]) {
  const [mean, multiplier] = window.statistics;
  let [logVariance, slope] = [omega + alpha * Math.sqrt(2 / Math.PI) + beta * Math.log(1 + mean ** 2), beta];
  let largest = slope;
  for (const value of dataset.values) {
    const z = value * multiplier * Math.exp(-logVariance / 2);
    const news = alpha * Math.abs(z) + gamma * z;
    [logVariance, slope] = [omega + news + beta * logVariance, (beta - news / 2) * slope];
    largest = Math.max(largest, Math.abs(slope));
  }
  return largest;
}

test('an EGARCH filter is refused when it magnifies its start tenfold, and only then', () => {
  const [check, draw] = [new DegeneracyCheck(returnsModel('zero-egarch-p1q1')), seededDraws('forgetting')];
  const refusals = { true: 0, false: 0 };
  for (let trial = 0; trial < 300; trial++) {
    const parameters = [0.01 * (draw() - 0.5), 0.01 * draw(), -0.7 * draw(), 1 - 0.02 * draw()];
    const magnification = magnificationOf(parameters);
    const fault = check.findFault(dataset, { window, parameters });
    // A filter that breaks down altogether has another fault, and a difference is not exactly a derivative.
    if ((fault && !/forget/.test(fault)) || Math.abs(magnification - 10) < 0.5) continue;
    const isRefused = /does not forget its start/.test(fault ?? '');
    expect(isRefused, String(parameters)).toBe(!(magnification < 10));
    refusals[isRefused]++;
  }
  expect(Math.min(refusals.true, refusals.false)).toBeGreaterThan(5);
});
