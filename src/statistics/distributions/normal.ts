import { gammaSurvival } from '../gamma.js';
import { type Distribution, symmetricQuantile } from './distribution.js';

// Mixtures call the distribution function millions of times, so it is read from a table of Taylor series.
const NODES_PER_UNIT = 32;
const TABLE_END = 8;
const TERMS = 10;
const LOG_GAMMA_OF_HALF = 0.5 * Math.log(Math.PI);

function density(z: number): number {
  return Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

function exactTail(distance: number): number {
  return 0.5 * gammaSurvival(0.5 * distance * distance, 0.5, LOG_GAMMA_OF_HALF);
}

function tabulateTail(): Float64Array {
  const table = new Float64Array((TABLE_END * NODES_PER_UNIT + 1) * TERMS);
  for (let offset = 0; offset < table.length; offset += TERMS) {
    const node = offset / TERMS / NODES_PER_UNIT;
    table[offset] = exactTail(node);
    // The density's own Taylor coefficients follow from φ' = −z·φ.
    let earlier = 0;
    let coefficient = density(node);
    for (let power = 1; power < TERMS; power++) {
      table[offset + power] = -coefficient / power;
      [earlier, coefficient] = [coefficient, -(node * coefficient + earlier) / power];
    }
  }
  return table;
}

const TAIL_SERIES = tabulateTail();

function tail(distance: number): number {
  if (!(distance < TABLE_END)) return exactTail(distance);
  const node = Math.floor(distance * NODES_PER_UNIT + 0.5);
  const step = distance - node / NODES_PER_UNIT;
  let sum = 0;
  for (let power = TERMS - 1; power >= 0; power--) sum = sum * step + TAIL_SERIES[node * TERMS + power];
  return sum;
}

function cdf(z: number): number {
  return z < 0 ? tail(-z) : 1 - tail(z);
}

export const normalDistribution: Distribution = {
  cdf,
  quantile: (p) => symmetricQuantile(cdf, p),
  partialMean: (z) => -density(z),
};
