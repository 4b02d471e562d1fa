// The library's `bench`.
import type { BenchOptions } from './options.js';
import type { Bench } from './result.js';

/** Times a sweep's own fits, on seeded data, over a grid of sizes on each back end. */
export async function bench(options: BenchOptions = {}): Promise<Bench> {
  // Loaded only now, so that other uses of the library start no slower.
  const { runStudy } = await import('./study.js');
  return runStudy(options);
}
