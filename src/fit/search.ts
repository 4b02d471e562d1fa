// Looks for the highest maximum of every model on every window of some blocks.
//
// A block's first window is searched from fixed starts. The others follow in batches. Each starts from all the maxima
// of the last window of the batch before, with their curvature. So a fit depends on no later window and no other block,
// and all the blocks in hand can share the lanes, each at its own pace.
import type { Dataset, Window } from '../backends/backend.js';
import { SearchLoop } from './loop.js';
import type { Optimizer, WindowSearch } from './optimizer.js';
import type { SearchResult } from './status.js';

/** The most extra starts that may be asked for. Each costs a local search in every fit, so more is taken for a slip. */
export const MOST_STARTS = 1000;

/** Random starts are spent on the last of a batch, so more would be cheaper, but would start further from their maxima. */
const DAYS_PER_BATCH = 4;
const windowsPerBatch = (newDays: number): number => Math.ceil(DAYS_PER_BATCH / newDays);
/** Once this share of a window's days is new, another maximum has taken the lead in many windows of the harder models. */
const NOVEL_SHARE = 0.05;
/** Of a window that starts from one so many days earlier. */
export const noveltyOf = (days: number, { length }: Window): number => Math.min(1, days / length / NOVEL_SHARE);
/** Results are handed over for so many windows at once, which fills the lanes of any forecasts that follow. */
const WINDOWS_PER_DELIVERY = 8;

export interface NumberedWindow {
  /** Its place among the run's refits. */
  readonly number: number;
  readonly window: Window;
  /** The days from one refit to the next. */
  readonly newDays: number;
}

/** @param onDevice for each refit, whether a device's results have gone into it */
export type Receiver<Item> = (
  model: number,
  refits: readonly Item[],
  results: readonly SearchResult[],
  onDevice: readonly boolean[],
) => void;

/** One call of `run`. */
interface Request {
  readonly dataset: Dataset;
  readonly receive: Receiver<NumberedWindow>;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  /** The windows that have not ended, and those that have but are yet to be handed over. */
  left: number;
  readonly ended: OpenWindow[];
}

interface OpenWindow {
  readonly request: Request;
  readonly block: readonly NumberedWindow[];
  readonly place: number;
  readonly search: WindowSearch;
  readonly parent: OpenWindow | undefined;
  /** It stays open for its own results, and for each window that starts from it. */
  users: number;
}

export class GlobalSearch {
  private readonly loop: SearchLoop;

  constructor(
    private readonly optimizer: Optimizer,
    private readonly modelCount: number,
    private readonly extraStarts: number,
    pause?: () => Promise<void>,
  ) {
    this.loop = new SearchLoop(optimizer, pause);
  }

  /**
   * Hands over the models' results in turn, for a few windows at a time and in no order of windows. It may be called
   * again before it has ended.
   */
  run<Item extends NumberedWindow>(
    dataset: Dataset,
    blocks: readonly (readonly Item[])[],
    receive: Receiver<Item>,
  ): Promise<void> {
    return new Promise((resolve, reject) => {
      const left = blocks.reduce((total, block) => total + block.length, 0);
      if (left === 0) return resolve();
      const request = { dataset, receive: receive as Receiver<NumberedWindow>, resolve, reject, left, ended: [] };
      for (const block of blocks) if (block.length > 0) this.open(request, block, 0);
    });
  }

  private open(request: Request, block: readonly NumberedWindow[], place: number, parent?: OpenWindow): void {
    const { number, window, newDays } = block[place];
    const batch = windowsPerBatch(newDays);
    const leads = place % batch === 0;
    const novelty = !parent ? 1 : leads ? noveltyOf(batch * newDays, window) : 0;
    const search = this.optimizer.open({
      dataset: request.dataset,
      window,
      number,
      leads,
      novelty,
      parent: parent?.search,
    });
    const open = { request, block, place, search, parent, users: 1 };
    if (parent) parent.users++;
    this.optimizer.search(search, this.extraStarts);
    this.loop.watch(search, { onEnd: () => this.end(open), onError: request.reject });
  }

  /** Whether that was the last of its request. */
  private end(ended: OpenWindow): boolean {
    const { request, block, place, parent } = ended;
    if (parent) this.release(parent);
    const batch = windowsPerBatch(block[place].newDays);
    const last = place % batch === 0 ? Math.min(place + batch, block.length - 1) : place;
    for (let next = place + 1; next <= last; next++) this.open(request, block, next, ended);
    request.ended.push(ended);
    if (--request.left === 0 || request.ended.length === WINDOWS_PER_DELIVERY) this.deliver(request);
    return request.left === 0;
  }

  private deliver(request: Request): void {
    const windows = request.ended.splice(0);
    const refits = windows.map(({ block, place }) => block[place]);
    for (let model = 0; model < this.modelCount; model++) {
      const results = windows.map(({ search }) => this.optimizer.resultOf(search, model));
      request.receive(
        model,
        refits,
        results,
        windows.map(({ search }) => this.optimizer.hasUsedDevice(search, model)),
      );
    }
    for (const window of windows) this.release(window);
    if (request.left === 0) request.resolve();
  }

  private release(window: OpenWindow): void {
    if (--window.users === 0) this.optimizer.close(window.search);
  }
}
