// The back ends and the search, set up for one list of models.
import type { Backend, Dataset } from '../backends/backend.js';
import { SimdBackend } from '../backends/simd.js';
import type { Candidate } from '../fit/candidate.js';
import { Optimizer, type Precision } from '../fit/optimizer.js';
import type { Screen } from '../fit/screen.js';
import { GlobalSearch, type NumberedWindow, type Receiver } from '../fit/search.js';
import type { Runtime } from './kind.js';
import type { Sample } from './design.js';

const loaded = new WeakMap<Backend, Dataset>();

/** Loads the data unless it is there already. Several engines may take turns on one device. */
export async function loadOnce(backend: Backend | undefined, dataset: Dataset): Promise<void> {
  if (!backend || loaded.get(backend) === dataset) return;
  await backend.load(dataset);
  loaded.set(backend, dataset);
}

/** Keeps the dataset of the latest sample, so that it is made and loaded only once. */
export function latestDataset(toDataset: (sample: Sample) => Dataset): (sample: Sample) => Dataset {
  let latest: { readonly sample: Sample; readonly dataset: Dataset } | undefined;
  return (sample) => (latest = latest?.sample === sample ? latest : { sample, dataset: toDataset(sample) }).dataset;
}

export class Engine {
  private readonly search: GlobalSearch;
  private backend: SimdBackend | undefined;

  constructor(
    candidates: readonly Candidate[],
    starts: number,
    private readonly runtime: Runtime,
    precision?: Precision,
    screen?: Screen,
  ) {
    const { kernels, meter, gpu, pause } = runtime;
    const optimizer = new Optimizer(candidates, { kernels, meter, gpu, precision, screen });
    this.search = new GlobalSearch(optimizer, candidates.length, starts, pause);
  }

  /** As `GlobalSearch` has it. */
  async run<Item extends NumberedWindow>(
    dataset: Dataset,
    blocks: readonly (readonly Item[])[],
    receive: Receiver<Item>,
  ): Promise<void> {
    await loadOnce(this.runtime.gpu, dataset);
    return this.search.run(dataset, blocks, receive);
  }

  /** A back end for forecasts. It is made when first needed. */
  cpuWith(dataset: Dataset): SimdBackend {
    (this.backend ??= new SimdBackend(this.runtime.kernels)).load(dataset);
    return this.backend;
  }
}
