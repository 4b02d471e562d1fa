// The back ends and the search, set up for one list of models.
import type { Backend, Dataset } from '../backends/backend.js';
import { SimdBackend } from '../backends/simd.js';
import type { Candidate } from '../fit/exchange.js';
import { Optimizer } from '../fit/optimizer.js';
import { Search } from '../fit/search.js';
import type { Means, Sample } from './kind.js';

/** Engines take turns on one device. */
const onDevice = new WeakMap<Backend, Dataset>();

export class Engine {
  readonly cpu: SimdBackend;
  readonly search: Search;
  private loaded: { readonly sample: Sample; readonly dataset: Dataset } | undefined;

  constructor(
    candidates: readonly Candidate[],
    starts: number,
    private readonly means: Means,
    private readonly toDataset: (sample: Sample) => Dataset,
  ) {
    this.cpu = new SimdBackend(means.kernels);
    this.search = new Search(candidates, new Optimizer(this.cpu, means.gpu), starts, means.pause);
  }

  async load(sample: Sample): Promise<Dataset> {
    if (this.loaded?.sample !== sample) {
      this.loaded = { sample, dataset: this.toDataset(sample) };
      this.cpu.load(this.loaded.dataset);
    }
    const [{ gpu }, { dataset }] = [this.means, this.loaded];
    if (gpu && onDevice.get(gpu) !== dataset) {
      await gpu.load(dataset);
      onDevice.set(gpu, dataset);
    }
    return dataset;
  }
}
