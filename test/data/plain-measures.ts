// The realized measures written out plainly from their definitions. This shares no code with the product.
import { sum } from '../support/plain.js';

/** The mean of |Z|^(4/3), by the midpoint rule. */
const MOMENT = sum(
  Array.from({ length: 100_000 }, (_, step) => (step + 0.5) / 10_000).map(
    (z) => (z ** (4 / 3) * Math.exp((-z * z) / 2) * Math.sqrt(2 / Math.PI)) / 10_000,
  ),
);
const THETA = (Math.PI * Math.PI) / 4 + Math.PI - 5;

const pairs = (values) => (Math.PI / 2) * sum(values.slice(1).map((value, j) => value * values[j]));
const triples = (values) =>
  (values.length / MOMENT ** 3) * sum(values.slice(2).map((value, j) => value * values[j] * values[j + 1]));

export function plainMeasures(prices: number[]) {
  const r = prices.slice(1).map((price, j) => 100 * Math.abs(Math.log(price) - Math.log(prices[j])));
  let kept = r.map(() => true);
  let local: number[] = [];
  for (let round = 0; round < 50; round++) {
    local = r.map((_, j) => {
      const near = [...r.keys()].filter((i) => kept[i] && Math.abs(i - j) >= 2 && Math.abs(i - j) <= 25);
      const weight = (i) => Math.exp(-0.5 * ((i - j) / 25) ** 2);
      return near.length === 0 ? Infinity : sum(near.map((i) => weight(i) * r[i] ** 2)) / sum(near.map(weight));
    });
    const before = kept.join();
    kept = r.map((value, j) => value ** 2 <= 9 * local[j]);
    if (kept.join() === before) break;
  }
  const rv = sum(r.map((value) => value ** 2));
  const bv = pairs(r);
  const tq = triples(r.map((value) => value ** (4 / 3)));
  const cb = pairs(r.map((value, j) => (kept[j] ? value : 1.0943662 * Math.sqrt(9 * local[j]))));
  const ct = triples(r.map((value, j) => (kept[j] ? value ** (4 / 3) : 1.1293574 * (9 * local[j]) ** (2 / 3))));
  return {
    rv,
    bv,
    tq,
    tbv: pairs(r.map((value, j) => (kept[j] ? value : 0))),
    z: Math.log(rv / bv) / Math.sqrt((THETA * tq) / bv ** 2 / r.length),
    ctz: (1 - cb / rv) / Math.sqrt((THETA * Math.max(1, ct / cb ** 2)) / r.length),
  };
}
