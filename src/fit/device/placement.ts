// Which of a thread's open windows are on a device. The CPU can take any of them over at any time.
import type { Dataset, GpuAccess, Window } from '../../backends/backend.js';
import type { Address } from '../../backends/instance.js';
import type { OptimizerInstance } from '../instance.js';
import { Balance } from './balance.js';

export type SearchAddress = Address<'WindowSearch'>;

/** Opens a window's search, given the number of its data on the device, or `ON_CPU`. */
export type Opener = (number: number) => SearchAddress;

export const ON_CPU = -1;

export interface PlacedWindow {
  readonly window: Window;
  readonly dataset: Dataset;
  /** What the device holds for it, and under which number. */
  readonly held: Dataset;
  readonly number: number;
}

export class Placement {
  readonly balance = new Balance<SearchAddress>();
  private readonly placed = new Map<SearchAddress, PlacedWindow>();

  /** @param datasetOf the data that the device reads for a window, if that is not its own dataset. Nothing keeps it off. */
  constructor(
    private readonly access: GpuAccess,
    private readonly instance: OptimizerInstance,
    private readonly datasetOf?: (window: Window) => Dataset | undefined,
  ) {}

  get onDevice(): ReadonlyMap<SearchAddress, PlacedWindow> {
    return this.placed;
  }

  /** The window on the device that has the lowest kurtosis. There must be one. */
  get tamest(): PlacedWindow {
    return [...this.placed.values()].reduce((tamest, other) =>
      other.window.kurtosis < tamest.window.kurtosis ? other : tamest,
    );
  }

  place(window: Window, dataset: Dataset, open: Opener): SearchAddress {
    const { access, balance, datasetOf = (): Dataset => dataset } = this;
    const held = access.isForced || !balance.prefersCpu ? datasetOf(window) : undefined;
    const number = held && access.device?.hold(held);
    const search = open(number ?? ON_CPU);
    if (held && number !== undefined) this.placed.set(search, { window, dataset, held, number });
    if (!access.isForced) (number === undefined ? balance.onCpu : balance.onDevice).add(search);
    return search;
  }

  end(search: SearchAddress): void {
    this.release(search);
    this.recall(this.balance.end(search));
  }

  /** The CPU takes these over. */
  recall(searches: Iterable<SearchAddress>): void {
    for (const search of searches) {
      this.release(search);
      this.instance.exports.recallWindow(search);
    }
  }

  private release(search: SearchAddress): void {
    const placed = this.placed.get(search);
    if (placed) this.access.device?.release(placed.held);
    this.placed.delete(search);
  }
}
