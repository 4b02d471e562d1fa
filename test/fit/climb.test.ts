import { expect, test } from 'vitest';
import { Climb, terrainOf } from '../../src/fit/climb.js';
import { DOUBLE_PRECISION } from '../../src/fit/optimizer.js';
import { describeWindow } from '../../src/fit/scaling.js';
import { buildModel } from '../../src/spaces/arch/models.js';
import { sp500 } from '../support/series.js';

// The second comes from a start where the filter explodes, most often on a GPU, whose kernels clamp.
test.each([-700, -1e26])('a climb that can plan no step from a log-likelihood of %d ends', (loglik) => {
  const window = describeWindow({ values: Float64Array.from(sp500(0, 500)), columns: 1 }, 0, 500);
  const climb = new Climb(terrainOf(buildModel('zero-garch-p1q1')), window, 'fresh');
  climb.startAt([0.1, 0.1, 0.8]);
  for (let round = 0; round < 10 && climb.outcome === 'climbing'; round++) {
    climb.loglik = loglik;
    climb.gradient.fill(1);
    climb.inverse.fill(NaN);
    climb.advance(DOUBLE_PRECISION.tolerance, DOUBLE_PRECISION);
  }
  expect(climb.outcome).toBe('stalled');
});
