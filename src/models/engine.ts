// The back ends and the search, set up for one list of models.
import type { Backend, Dataset } from '../backends/backend.js';
import { SimdBackend } from '../backends/simd.js';
import type { Candidate } from '../fit/candidate.js';
import { Optimizer, type Precision } from '../fit/optimizer.js';
import type { Screen } from '../fit/screen.js';
import { GlobalSearch } from '../fit/search.js';
import type { Runtime, Sample } from './kind.js';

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
  readonly cpu: SimdBackend;
  readonly search: GlobalSearch;

  constructor(
    candidates: readonly Candidate[],
    starts: number,
    private readonly runtime: Runtime,
    precision?: Precision,
    private readonly screen?: Screen,
  ) {
    this.cpu = new SimdBackend(runtime.kernels, runtime.meter);
    const optimizer = new Optimizer(this.cpu, candidates, { gpu: runtime.gpu, precision, screen });
    this.search = new GlobalSearch(optimizer, candidates.length, starts, runtime.pause);
  }

  async load(dataset: Dataset): Promise<Dataset> {
    await loadOnce(this.cpu, dataset);
    await loadOnce(this.runtime.gpu, dataset);
    this.screen?.load(dataset);
    return dataset;
  }
}
