// One series' stored fits, with the projectors that run their filters again.
import type { InstructionSet } from '../../kernels/simd/format.js';
import { PathRows } from '../backends/path-rows.js';
import { byKind } from '../models/catalog.js';
import { loadKernels } from '../models/kernels.js';
import type { FilteredFit, Projector, StoredFit } from '../models/projection.js';
import type { DistributionOptions } from '../models/view.js';
import { originsPerBlock, planBlock, refitsPerBlock } from '../store/plan.js';
import type { RunStore } from '../store/store.js';

/** Origins and blocks are counted from the start of `firstBlock`. It keeps one block at a time, so they are best taken in order. */
export class StoredFits {
  private readonly projectors: (() => Projector)[];
  private block: { readonly number: number; readonly fitsOf: (model: number) => (StoredFit | undefined)[] } | undefined;
  private readonly filtered: { readonly fit: StoredFit; readonly filtered: FilteredFit }[] = [];

  constructor(
    private readonly store: RunStore,
    private readonly index: number,
    private readonly firstBlock: number,
    options: DistributionOptions,
    simd: InstructionSet = 'wasm',
  ) {
    const { settings } = store;
    const byId = new Map<string, () => Projector>();
    for (const { kind, design } of byKind(settings)) {
      const tools = {
        kernels: () => loadKernels(design, 'wasm', 'forecasting'),
        rows: () => PathRows.of(simd),
        options,
      };
      let made: Projector | undefined;
      for (const id of design.models)
        byId.set(id, () => (made ??= kind.projector(store.readSeries(index), design, tools)));
    }
    this.projectors = settings.models.flatMap((id) => byId.get(id) ?? []);
  }

  projectorOf(model: number): Projector {
    return this.projectors[model]();
  }

  /** A model's fits in one block, without those that failed. */
  inBlock(number: number, model: number): StoredFit[] {
    return this.fitsIn(number)(model).filter((fit) => fit !== undefined);
  }

  /** The fit in force, unless it failed. */
  fitAt(model: number, origin: number): StoredFit | undefined {
    const { settings } = this.store;
    const [refit, size] = [Math.floor(origin / settings.refitEvery), refitsPerBlock(settings)];
    return this.fitsIn(Math.floor(refit / size))(model)[refit % size];
  }

  /** The model must have a forecast there. */
  filteredAt(model: number, origin: number): FilteredFit {
    const fit = this.fitAt(model, origin);
    if (!fit) throw new Error('a forecast was stored without its fit');
    if (this.filtered[model]?.fit !== fit)
      this.filtered[model] = { fit, filtered: this.projectorOf(model).filter(this.store.settings.models[model], fit) };
    return this.filtered[model].filtered;
  }

  /** The first origin of the next block. */
  endOfBlock(origin: number): number {
    const size = originsPerBlock(this.store.settings);
    return size * (Math.floor(origin / size) + 1);
  }

  /** The rows of the data that are an origin's own and the first of its window. */
  rowsOf(origin: number): { first: number; row: number } {
    const { window, expanding } = this.store.settings;
    const start = this.firstBlock * originsPerBlock(this.store.settings) + origin;
    return { first: expanding ? 0 : start, row: window - 1 + start };
  }

  private fitsIn(number: number): (model: number) => (StoredFit | undefined)[] {
    if (this.block?.number === number) return this.block.fitsOf;
    const { store, index } = this;
    const { settings, manifest } = store;
    const stored = this.firstBlock + number;
    const column = store.readColumns(index, stored);
    const [refits, listed] = [
      planBlock(settings, manifest.series[index].rows, stored),
      store.readListed(index, stored),
    ];
    const known: (StoredFit | undefined)[][] = [];
    const fitsOf = (model: number): (StoredFit | undefined)[] =>
      (known[model] ??= refits.map((refit) => {
        const row = (refit.origin - refits[0].origin) * settings.models.length + model;
        // A fit whose first forecast is unusable has failed.
        if (!(column('variance')[row] > 0)) return undefined;
        return {
          refit,
          parameter: (name) => column(name)[row],
          estimates: listed(settings.models[model], refit.origin),
        };
      }));
    this.block = { number, fitsOf };
    return fitsOf;
  }
}
