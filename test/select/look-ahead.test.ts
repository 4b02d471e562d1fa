import fc from 'fast-check';
import { expect, test } from 'vitest';
import { volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const MODELS = ['ar0-garch-p1q1', 'ar1-garch-p1q1+size', 'zero-gjr-p1q1-t', 'ar0-egarch-p1q1'];
const LOSSES = ['se', 'ae', 'hase', 'haae'].flatMap((name) => [`${name}-var`, `${name}-dev`]);
const STRATEGIES = [
  ...['aic', 'bic', 'avg-aic', 'avg-bic', 'thick-aic-2', 'thick-bic-3', 'avg-all', 'spec-1', 'spec-25'],
  ...[...LOSSES, 'le-var', 'qlike'].map((loss, at) => `${loss}-${[1, 10, 13][at % 3]}`),
];
const [WINDOW, DAYS] = [150, 300];
/** By this day the slowest strategy has begun at a horizon of 100. */
const ALL_BEGUN = WINDOW + 112;

const returns = sp500(2000, DAYS);
const size = returns.map(Math.abs);

/** All that is said at these origins. The target and the outcome are later by nature. */
function statements(run, origins, horizon) {
  const field = { models: MODELS, strategies: STRATEGIES, origins };
  const forecasts = [{ horizon: 1 }, { horizon }, { horizon: 100 }, { horizon, realized: 'variance' }].flatMap(
    (options) => [...run.table('forecasts', { ...field, ...options })],
  );
  return {
    forecasts: forecasts.map(({ model, origin, mean, variance }) => ({ model, origin, mean, variance })),
    risk: [...run.table('risk', field)].map((row) => [row.model, row.origin, row.level, row.var, row.es]),
  };
}

test.each([
  { refitEvery: 1, expanding: false },
  { refitEvery: 7, expanding: true },
])('data after a day changes nothing chosen or forecast by then, with %j', async (schedule) => {
  const options = { ...schedule, models: MODELS, window: WINDOW, backend: 'cpu', threads: 1 } as const;
  const original = await volsweep.sweep({ returns, columns: { size } }, options);
  const future = fc.array(
    fc.integer({ min: -2000, max: 2000 }).map((hundredths) => hundredths / 100),
    { maxLength: 40, size: 'max' },
  );
  const property = fc.asyncProperty(
    fc.integer({ min: ALL_BEGUN, max: DAYS - 1 }),
    fc.integer({ min: 2, max: 99 }),
    future,
    async (day, horizon, later) => {
      const changed = await volsweep.sweep(
        {
          returns: [...returns.slice(0, day), ...later],
          columns: { size: [...size.slice(0, day), ...later.map((value) => value ** 2)] },
        },
        options,
      );
      const origins = [WINDOW + 30, day - 9, day - 1, day];
      const before = statements(original, origins, horizon);
      expect(statements(changed, origins, horizon)).toEqual(before);
      expect(before.forecasts.filter(({ origin, variance }) => origin === day && variance === null)).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 31, numRuns: 6, endOnFailure: true, examples: [[ALL_BEGUN, 2, []]] });
});
