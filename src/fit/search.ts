// Looks for the highest maximum of every model on every window of a block.
//
// A block's first window is searched from fixed starts. The others follow in batches. Each starts from all the maxima
// of the last window of the batch before, with their curvature. So a fit depends on no later window and no other block.
import type { Window } from '../backends/backend.js';
import type { Optimizer, WindowSearch } from './optimizer.js';
import type { SearchResult } from './status.js';

/** The most extra starts that may be asked for. Each costs a local search in every fit, so more is taken for a slip. */
export const MOST_STARTS = 1000;

/**
 * A model's inherited maximum on each of these fills a vector in single precision. More would start further from
 * theirs.
 */
const WINDOWS_PER_BATCH = 4;
/** A maximum moves one neighbour on in each exchange. This is only a guard: they end as soon as nothing is new. */
const MOST_EXCHANGES = 24;
/** Each local search under way holds a matrix, so more starts than this take turns. */
const STARTS_AT_ONCE = 32;

/**
 * The most evaluations on a device, by how far from a maximum a local search starts. Each is a wait for the device, so
 * together they bound the waits for a batch of windows.
 */
export const DEVICE_EVALUATIONS = { inherited: 8, exchanged: 20, cold: 40 };
/** With extra starts more local searches are left running, and a longer wait pays: so much for each, up to double. */
const DEVICE_EVALUATIONS_PER_START = 2;

/** Local searches that are run together. */
export interface SearchStep {
  readonly deviceEvaluations: number;
  /** Begins a model's, unless they have been begun. */
  readonly begin?: (model: number) => void;
}

function* exchanges(optimizer: Optimizer): Generator<SearchStep> {
  // Later rounds have too few local searches to be worth a device's waits.
  for (let round = 0; round < MOST_EXCHANGES && optimizer.exchange(round === 0); round++)
    yield { deviceEvaluations: round === 0 ? DEVICE_EVALUATIONS.exchanged : 0 };
}

/**
 * The steps that search the optimizer's batch of windows. Each must be solved before the next is taken.
 * @param isFirst whether there are no windows to start from
 */
export function* searchSteps(optimizer: Optimizer, extraStarts: number, isFirst: boolean): Generator<SearchStep> {
  const { inherited, cold } = DEVICE_EVALUATIONS;
  yield { deviceEvaluations: isFirst ? cold : inherited, begin: (model) => optimizer.inherit(model) };
  if (isFirst) yield* exchanges(optimizer);
  for (let round = 0; round === 0 || round * STARTS_AT_ONCE < extraStarts; round++) {
    const starts = Math.min(STARTS_AT_ONCE, extraStarts - round * STARTS_AT_ONCE);
    yield {
      deviceEvaluations: cold + Math.min(DEVICE_EVALUATIONS_PER_START * starts, cold),
      begin: (model) => optimizer.explore(model, starts, round),
    };
  }
  yield* exchanges(optimizer);
}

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
      for (const search of open) if (!kept.has(search)) optimizer.close(search);
      if (entries.length === 0) return;
      const searches = optimizer.openWindows(entries);
      for (const { deviceEvaluations, begin } of searchSteps(optimizer, this.extraStarts, last === 0)) {
        await this.pause?.();
        await optimizer.solveWithDevice(deviceEvaluations, begin);
      }
      const refits = entries.map(({ refit }) => refit);
      for (let model = 0; model < this.modelCount; model++) {
        optimizer.confirm(model);
        receive(
          model,
          refits,
          searches.map((search) => optimizer.resultOf(search, model)),
        );
      }
      open = [...open.filter((search) => kept.has(search)), ...searches];
      leaders = new Map(entries.map(({ block }, at) => [block, searches[at]]));
    }
  }
}
