// Which points of the grid are timed, and in what order.
import { refitsPerBlock, type Settings } from '../store/plan.js';
import { LARGEST_BATCH, type Axis, type Plan } from './options.js';
import type { TimedBackend, Timing } from './result.js';

/** The points of one back end and one count of assets, which share a pool of workers. */
export interface Subgrid {
  readonly backend: TimedBackend;
  readonly assets: number | null;
  readonly windows: readonly number[];
  readonly batches: readonly number[];
}

const GROWTH = 4;
/** A batch that nobody asked for is tried only if a run of it should be shorter than this. */
const LONGEST_RUN_SECONDS = 1;

function usualBatches(settings: Settings): number[] {
  const batches: number[] = [];
  for (let batch = refitsPerBlock(settings); batch <= LARGEST_BATCH; batch *= GROWTH) batches.push(batch);
  return batches;
}

export function planSubgrids(plan: Plan, backends: readonly TimedBackend[], settings: Settings): Subgrid[] {
  const batches = plan.batches ?? usualBatches(settings);
  return backends.flatMap((backend) => {
    // A software adapter is slow and its times are of little use, so it does only what is asked.
    const along = <Value>({ values, given }: Axis<Value>): readonly Value[] =>
      backend.software && !given ? values.slice(0, 1) : values;
    return along(plan.assets).map((assets) => ({
      backend,
      assets,
      windows: along(plan.windows),
      batches: along({ values: batches, given: plan.batches !== undefined }),
    }));
  });
}

/** A GPU or a pool of threads that is not yet full takes a larger batch in little more time. */
export function isNextTooSlow(line: readonly Pick<Timing, 'seconds'>[]): boolean {
  const [last, before = last] = line.map(({ seconds }) => seconds).reverse();
  return last * Math.min(GROWTH, Math.max(1, last / before)) > LONGEST_RUN_SECONDS;
}
