// The back ends and the search, set up for one list of models.
import type { Dataset } from '../backends/backend.js';
import { SimdBackend } from '../backends/simd.js';
import type { Candidate } from '../fit/candidate.js';
import { shareShaders } from '../fit/device/sharing.js';
import { Optimizer, type Precision } from '../fit/optimizer.js';
import type { Screen } from '../fit/screen.js';
import { GlobalSearch, type NumberedWindow, type Receiver } from '../fit/search.js';
import type { Runtime } from './kind.js';
import type { Sample } from './design.js';

/** Keeps the dataset of the latest sample, so that it is made and loaded only once. */
export function latestDataset(toDataset: (sample: Sample) => Dataset): (sample: Sample) => Dataset {
  let latest: { readonly sample: Sample; readonly dataset: Dataset } | undefined;
  return (sample) => (latest = latest?.sample === sample ? latest : { sample, dataset: toDataset(sample) }).dataset;
}

export class Engine {
  private readonly search: GlobalSearch;
  private backend: SimdBackend | undefined;

  constructor(
    private readonly candidates: readonly Candidate[],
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
  run<Item extends NumberedWindow>(
    dataset: Dataset,
    blocks: readonly (readonly Item[])[],
    receive: Receiver<Item>,
  ): Promise<void> {
    const { onMaximum } = this.runtime;
    if (!onMaximum) return this.search.run(dataset, blocks, receive);
    const members = shareShaders(this.candidates).flatMap(({ model, members }) =>
      members.map((member) => ({ ...member, model })),
    );
    members.sort((left, right) => left.index - right.index);
    return this.search.run(dataset, blocks, (index, refits, results, onDevice) => {
      const { model, places } = members[index];
      results.forEach((result, at) => {
        if (result.status === 'failed') return;
        const parameters = model.recursion.parameters.map(
          (_, place) => result.maximum.position[places.indexOf(place)] ?? 0,
        );
        onMaximum(this.candidates[index].model.id, model, dataset, { window: refits[at].window, parameters });
      });
      receive(index, refits, results, onDevice);
    });
  }

  /** A back end for forecasts. It is made when first needed. */
  cpuWith(dataset: Dataset): SimdBackend {
    (this.backend ??= new SimdBackend(this.runtime.kernels)).load(dataset);
    return this.backend;
  }
}
