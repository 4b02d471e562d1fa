// Keeps a result for each series of a run, until the run changes.
import type { Manifest } from '../store/manifest.js';
import type { RunStore } from '../store/store.js';

export class PerSeries<Result> {
  /** A change to a run gives its store a new manifest. */
  private readonly known = new WeakMap<Manifest, Result[]>();

  get(store: RunStore, index: number, workOut: () => Result): Result {
    const result = this.known.get(store.manifest)?.[index] ?? workOut();
    this.set(store, index, result);
    return result;
  }

  set({ manifest }: RunStore, index: number, result: Result): void {
    const results = this.known.get(manifest) ?? [];
    results[index] = result;
    this.known.set(manifest, results);
  }
}
