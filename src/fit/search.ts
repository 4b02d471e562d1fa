// Looks for the highest maximum of every model on every window of a block.
//
// A block's first window is climbed from fixed starts. The others follow in waves, each starting from all the maxima
// of the last window of the wave before, with their curvature. Models pass new maxima to their neighbours on the
// same window. So a fit depends on no later window and on no other block.
import type { Model } from '../../kernels/model.js';
import type { Window } from '../backends/backend.js';
import { K, type Terrain } from './climb.js';
import type { Optimizer } from './optimizer.js';
import { Problem } from './problem.js';
import { seededDraws } from './random.js';
import { Region } from './region.js';
import { factorsBetween, rescale } from './scaling.js';
import { largestDifference, zeros } from './vectors.js';

export const MOST_STARTS = 1000;

const WAVE = K('WAVE', 4);
const SCOUT = K('SCOUT', 1),
  ROUGH = K('ROUGH', 2),
  SHOCK = K('SHOCK', 1),
  KNOWN = K('KNOWN', 0.1),
  OFFERW = K('OFFERW', 3),
  ANCH = K('ANCH', 0);

/** A model that differs from another by one step, so that its maxima are good starts for that one. */
export interface Neighbour {
  /** Its position in the list of models. */
  readonly index: number;
  /** Whether the other model equals it when some coefficients are zero. */
  readonly nested: boolean;
  /** For each of its parameters, the other model's parameter that takes over its value, or −1. */
  readonly heirs: readonly number[];
}

export interface Candidate {
  readonly model: Model;
  readonly neighbours: readonly Neighbour[];
}

/** A window to fit. Its number among the run's refits seeds its random starts. */
export interface Refit {
  readonly number: number;
  readonly window: Window;
}

/** A window's problems, one for each model. */
interface Column {
  readonly refit: Refit;
  readonly problems: readonly Problem[];
  readonly parent: Column | undefined;
  /** Whether later windows start from this one. */
  readonly leads: boolean;
}

export class Search {
  private readonly terrains: readonly Terrain[];

  constructor(
    private readonly candidates: readonly Candidate[],
    private readonly optimizer: Optimizer,
    private readonly extraStarts: number,
  ) {
    this.terrains = candidates.map(({ model }) => {
      const size = model.recursion.parameters.length;
      const region = new Region(model.constraints, size);
      return { region, smooth: model.smooth, scratch: [zeros(size), zeros(size), zeros(size)] };
    });
  }

  /** Hands over each model's solved problems as each wave ends. Blocks are taken together only to fill batches. */
  async run<Item extends Refit>(
    blocks: readonly (readonly Item[])[],
    receive: (model: number, refits: readonly Item[], problems: readonly Problem[]) => void,
  ): Promise<void> {
    const leaders: (Column | undefined)[] = [];
    for (let last = 0; ; last += WAVE) {
      const refits: Item[] = [];
      const columns = blocks.flatMap((block, at) => {
        const parent = leaders[at];
        return block.slice(Math.max(0, last - WAVE + 1), last + 1).map((refit): Column => {
          const problems = this.terrains.map((terrain) => new Problem(terrain, refit.window));
          refits.push(refit);
          return (leaders[at] = {
            refit,
            problems,
            parent: parent && { ...parent, parent: undefined },
            leads: refit === block[last],
          });
        });
      });
      if (columns.length === 0) return;
      await this.solveEach(columns, (column, index) => this.beginInherited(column, index));
      await this.solveEach(columns, (column, index) => this.beginExploring(column, index));
      await this.exchange(columns);
      this.candidates.forEach((_, index) =>
        receive(
          index,
          refits,
          columns.map(({ problems }) => problems[index]),
        ),
      );
    }
  }

  private async solveEach(columns: readonly Column[], begin?: (column: Column, index: number) => void): Promise<void> {
    await Promise.all(
      this.candidates.map(({ model }, index) => {
        if (begin) for (const column of columns) begin(column, index);
        return this.optimizer.solve(
          model,
          columns.map(({ problems }) => problems[index]),
        );
      }),
    );
  }

  private beginInherited({ refit, problems, parent }: Column, index: number): void {
    if (!parent) return;
    const { model } = this.candidates[index];
    const factors = factorsBetween(parent.refit.window, refit.window);
    for (const maximum of parent.problems[index].maxima) {
      const inverse = maximum.rejections < ROUGH ? maximum.inverse?.slice() : undefined;
      const climb = problems[index].begin(rescale(model, maximum.position, factors), inverse);
      climb.binding = maximum.binding;
      climb.isNew = false;
    }
  }

  private beginExploring({ refit, problems, parent, leads }: Column, index: number): void {
    const { model } = this.candidates[index];
    const problem = problems[index];
    const { statistics } = refit.window;
    const best = problem.maxima[0];
    if (!parent || !best || best.height - best.firstHeight > SHOCK)
      for (const start of model.fixedStarts(statistics)) problem.begin(start);
    let count = this.extraStarts + (parent ? 0 : ANCH);
    if (count === 0 && !leads) return;
    const draw = seededDraws(`${model.id} ${refit.number}`);
    if (leads) count += Math.floor(SCOUT + draw());
    for (let start = 0; start < count; start++) problem.begin(model.randomStart(statistics, draw));
  }

  /** Passes maxima between neighbours until none has anything more to offer. */
  private async exchange(columns: readonly Column[]): Promise<void> {
    for (let round = 0; round < 12; round++) {
      let any = false;
      for (const { problems } of columns) {
        this.candidates.forEach(({ neighbours }, index) => {
          for (const neighbour of neighbours) any = offer(problems[neighbour.index], neighbour, problems[index]) || any;
        });
        for (const { maxima } of problems)
          for (const maximum of maxima) {
            maximum.isNew = false;
            maximum.seen = true;
          }
      }
      if (!any) return;
      await this.solveEach(columns);
    }
  }
}

function offer(giver: Problem, { nested, heirs }: Neighbour, taker: Problem): boolean {
  let any = false;
  for (const maximum of giver.maxima) {
    if (maximum.seen) continue;
    const beaten = nested && maximum === giver.maxima[0] && !(maximum.height < taker.maxima[0]?.height + 1e-3);
    if (!beaten && !(maximum.isNew && maximum.height > giver.maxima[0].height - OFFERW)) continue;
    const start = zeros(taker.terrain.region.size);
    heirs.forEach((heir, index) => heir >= 0 && (start[heir] += maximum.position[index]));
    const known =
      taker.maxima.some(({ position }) => largestDifference(position, start) < KNOWN) ||
      taker.climbs.some(({ parameters }) => largestDifference(parameters, start) < KNOWN);
    if (known && !beaten) continue;
    taker.begin(start);
    any = true;
  }
  return any;
}
