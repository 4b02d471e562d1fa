// Returns for tests: real ones from examples/, and seeded simulations.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { observe, predictor, type Parameters } from './plain.js';

export const EXAMPLE_FILE = fileURLToPath(new URL('../../examples/sp500-2000.csv', import.meta.url));

/** The rows of a CSV text that has no quoted cells. */
export function parseCsv(text): Record<string, string>[] {
  const [header, ...rows] = text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/).map((cell) => cell.replace(/^"(.*)"$/, '$1')));
  return rows.map((cells) => Object.fromEntries(header.map((name, column) => [name, cells[column]])));
}

const prices = parseCsv(readFileSync(EXAMPLE_FILE, 'utf8')).map(({ adjclose }) => Number(adjclose));

/** Percent returns of the S&P 500, from the `first` trading day after 2000-01-03. */
export const sp500 = (first, length) =>
  Array.from({ length }, (_, day) => 100 * Math.log(prices[first + day + 1] / prices[first + day]));

/** Box and Muller's transform of a Lehmer generator. */
export function normalDraws(seed) {
  let state = seed;
  const uniform = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

const BURN_IN = 500;

export function simulate(id, parameters: Parameters, length, seed) {
  const draw = normalDraws(seed);
  const predict = predictor(id, parameters, { mean: 0, variance: 1 });
  const days: ReturnType<typeof observe>[] = [];
  while (days.length < BURN_IN + length) {
    const forecast = predict(days);
    days.push(observe(forecast.mean + Math.sqrt(forecast.variance) * draw(), forecast));
  }
  return days.slice(BURN_IN).map(({ y }) => y);
}
