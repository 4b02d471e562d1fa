import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** A 32-bit hash, Fowler, Noll and Vo's. */
export function seedOf(label: string): number {
  let seed = 0x811c9dc5;
  for (let index = 0; index < label.length; index++) seed = Math.imul(seed ^ label.charCodeAt(index), 0x01000193);
  return seed >>> 0;
}

/** Numbers in (0, 1) that depend on nothing but the label. */
export function seededDraws(label: string): () => number {
  const generator = xoroshiro128plus(seedOf(label) | 0);
  // The generator's first numbers resemble its seed.
  for (let warmUp = 0; warmUp < 8; warmUp++) generator.next();
  return () => uniformFloat64(generator) || 0.5;
}
