// Looks for the highest maximum of every model on every window of a block.
//
// A block's first window is searched from fixed starts. The others follow in batches of windows, each starting from all
// the maxima of the last window of the batch of windows before, with their curvature. So a fit depends on no later
// window and no other block.
import type { Window } from '../backends/backend.js';
import type { WindowSearch, Optimizer } from './optimizer.js';
import type { SearchResult } from './status.js';

export const MOST_STARTS = 1000;

const WINDOWS_PER_BATCH = 4;
const MOST_EXCHANGES = 24;
/** Each local search under way holds a matrix, so more starts than this take turns. */
const STARTS_AT_ONCE = 32;

/**
 * The most evaluations on a device, by where a local search starts. Together they bound a batch of windows's waits for
 * it.
 */
export const ON_DEVICE = { inherited: 8, afar: 40, offered: 20 };

export interface NumberedWindow {
  /** Its place among the run's refits. */
  readonly number: number;
  readonly window: Window;
}

export class GlobalSearch {
  constructor(
    private readonly optimizer: Optimizer,
    private readonly modelCount: number,
    private readonly extraStarts: number,
    private readonly pause?: () => Promise<void>,
  ) {}

  /** Hands over each model's results as each batch of windows ends. Blocks are taken together only to fill batches. */
  async run<Item extends NumberedWindow>(
    blocks: readonly (readonly Item[])[],
    receive: (model: number, refits: readonly Item[], results: readonly SearchResult[]) => void,
  ): Promise<void> {
    const { optimizer } = this;
    let open: WindowSearch[] = [];
    let leaders = new Map<number, WindowSearch>();
    for (let last = 0; ; last += WINDOWS_PER_BATCH) {
      const entries = blocks.flatMap((refits, block) =>
        refits.slice(Math.max(0, last - WINDOWS_PER_BATCH + 1), last + 1).map((refit) => {
          const { number, window } = refit;
          return { block, refit, number, window, leads: refit === refits[last], parent: leaders.get(block) };
        }),
      );
      const kept = new Set(entries.map(({ parent }) => parent));
      for (const column of open) if (!kept.has(column)) optimizer.close(column);
      if (entries.length === 0) return;
      const columns = optimizer.openWindows(entries);
      await this.solveWindows(last === 0);
      const refits = entries.map(({ refit }) => refit);
      for (let model = 0; model < this.modelCount; model++) {
        optimizer.confirm(model);
        receive(
          model,
          refits,
          columns.map((column) => optimizer.resultOf(column, model)),
        );
      }
      open = [...open.filter((column) => kept.has(column)), ...columns];
      leaders = new Map(entries.map(({ block }, at) => [block, columns[at]]));
    }
  }

  /** Solves the optimizer's open batch of windows. @param isFirst whether it has no windows to start from */
  async solveWindows(isFirst: boolean): Promise<void> {
    const { optimizer, extraStarts } = this;
    await this.pause?.();
    await optimizer.solve(isFirst ? ON_DEVICE.afar : ON_DEVICE.inherited, optimizer.steps.inheritAll);
    if (isFirst) await this.share();
    for (let round = 0; round === 0 || round * STARTS_AT_ONCE < extraStarts; round++) {
      const starts = Math.min(STARTS_AT_ONCE, extraStarts - round * STARTS_AT_ONCE);
      await this.pause?.();
      await optimizer.solve(ON_DEVICE.afar + 2 * Math.min(starts, 20), (state) =>
        optimizer.steps.exploreAll(state, starts, round),
      );
    }
    await this.share();
  }

  private async share(): Promise<void> {
    for (let round = 0; round < MOST_EXCHANGES && this.optimizer.steps.exchangeAll(round === 0); round++) {
      await this.pause?.();
      await this.optimizer.solve(round === 0 ? ON_DEVICE.offered : 0);
    }
  }
}
