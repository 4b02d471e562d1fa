// The main job, once, against maxima that a separate program found from many starts.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { relativeError, shareBeatenByNested, shareOf } from '../support/measures.js';
import { describeWithShared, sharedPath } from '../support/needs.js';
import { volsweep } from '../support/product.js';
import { parseCsv } from '../support/series.js';

describeWithShared('arch85 on the S&P 500 from 1993 to 2000', () => {
  let run, pairs;
  beforeAll(async () => {
    run = await volsweep.sweep(volsweep.readSeries(sharedPath('data/sp500-1993-2000.csv')).series, { backend: 'cpu' });
    const reference = parseCsv(readFileSync(sharedPath('reference/arch85-sp500.csv'), 'utf8'));
    const origins = [...new Set(reference.map(({ origin }) => origin))];
    const keyOf = ({ model, origin }) => `${model} ${origin}`;
    const [fits, forecasts] = ['fits', 'forecasts'].map(
      (name) => new Map<string, object>([...run.table(name, { origins })].map((row) => [keyOf(row), row])),
    );
    pairs = reference.map((known) => ({ known, found: { ...fits.get(keyOf(known)), ...forecasts.get(keyOf(known)) } }));
  });

  const reachesKnown = ({ found, known }) => found.loglik !== null && Math.abs(found.loglik - known.loglik) <= 0.01;

  test('makes 98,940 fits, and none fails', () => {
    expect(run.summary()).toMatchObject({ fits: 98_940, failed: 0 });
  });

  test('is within 0.01 of at least 99.5% of the best known log-likelihoods', () => {
    expect(pairs).toHaveLength(1700);
    // A higher maximum than the known one is no miss.
    const share = shareOf(pairs, (pair) => reachesKnown(pair) || pair.found.loglik > Number(pair.known.loglik));
    expect(share).toBeGreaterThanOrEqual(0.995);
    expect(shareOf(pairs, reachesKnown)).toBeGreaterThanOrEqual(0.99);
  });

  test('forecasts the next day as the reference does', () => {
    const varianceError = ({ found, known }) => relativeError(found.variance, Number(known.variance));
    const meanError = ({ found, known }) => Math.abs(found.mean - known.mean) / Math.sqrt(known.variance);
    expect(shareOf(pairs, (pair) => varianceError(pair) < 0.001)).toBeGreaterThan(0.5);
    expect(shareOf(pairs, (pair) => varianceError(pair) < 0.02 && meanError(pair) < 0.02)).toBeGreaterThan(0.99);
  });

  test('forecasts the next 20 days as the reference does, by plain substitution', () => {
    const origins = [...new Set(pairs.map(({ known }) => known.origin))];
    const rows = [...run.table('forecasts', { origins, horizon: 20, multistep: 'plain' })];
    const found = new Map(rows.map(({ model, origin, variance }) => [`${model} ${origin}`, variance]));
    const errors = pairs.map(({ known }) =>
      relativeError(found.get(`${known.model} ${known.origin}`), Number(known.variance_20_day_average)),
    );
    expect(shareOf(errors, (error) => error < 0.001)).toBeGreaterThan(0.5);
    expect(shareOf(errors, (error) => error < 0.02)).toBeGreaterThan(0.99);
  });

  test('has at most 0.2% of fits lose by 0.01 to a nested model', () => {
    expect(shareBeatenByNested([...run.table('fits')], run.settings.models)).toBeLessThanOrEqual(0.002);
  });
});
