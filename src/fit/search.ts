// Looks for the highest maximum of every model on every window of a block.
//
// A block's first window is climbed from fixed starts. The others follow in waves, each starting from all the maxima
// of the last window of the wave before, with their curvature. So a fit depends on no later window and no other block.
import type { Window } from '../backends/backend.js';
import { terrainOf, type Terrain } from './climb.js';
import { exchange, type Candidate } from './exchange.js';
import { explore, NO_EVIDENCE, updateEvidence, type Setting } from './exploration.js';
import type { Optimizer } from './optimizer.js';
import { Problem } from './problem.js';
import { factorsBetween, rescale } from './scaling.js';

export const MOST_STARTS = 1000;

const WINDOWS_PER_WAVE = 4;
const MOST_EXCHANGES = 24;

export interface Refit {
  /** Its place among the run's refits. */
  readonly number: number;
  readonly window: Window;
}

/** A window's problems, one for each model. */
interface Column extends Setting {
  readonly problems: readonly Problem[];
  /** The problems that these start from. */
  readonly parents: readonly Problem[] | undefined;
  /** From the parents' scale to this window's. */
  readonly factors: readonly number[];
}

export class Search {
  private readonly terrains: readonly Terrain[];

  constructor(
    private readonly candidates: readonly Candidate[],
    private readonly optimizer: Optimizer,
    private readonly extraStarts: number,
    private readonly pause?: () => Promise<void>,
  ) {
    this.terrains = candidates.map(({ model }) => terrainOf(model));
  }

  /**
   * Hands over each model's solved problems as each wave ends. Only those of a block's last window stay intact after
   * that. Blocks are taken together only to fill batches.
   */
  async run<Item extends Refit>(
    blocks: readonly (readonly Item[])[],
    receive: (model: number, refits: readonly Item[], problems: readonly Problem[]) => void,
  ): Promise<void> {
    const leaders: (Column | undefined)[] = [];
    for (let last = 0; ; last += WINDOWS_PER_WAVE) {
      const waves = blocks.map((block) => block.slice(Math.max(0, last - WINDOWS_PER_WAVE + 1), last + 1));
      const refits = waves.flat();
      if (refits.length === 0) return;
      const columns = waves.flatMap((wave, at) => {
        const leader = leaders[at];
        const evidence = leader ? updateEvidence(leader.evidence, leader.problems) : NO_EVIDENCE;
        return wave.map((refit): Column => {
          const problems = this.terrains.map((terrain) => new Problem(terrain, refit.window));
          const setting = {
            number: refit.number,
            leads: refit === blocks[at][last],
            evidence,
            extraStarts: this.extraStarts,
          };
          return (leaders[at] = {
            ...setting,
            problems,
            parents: leader?.problems,
            factors: leader ? factorsBetween(leader.problems[0].window, refit.window) : [],
          });
        });
      });
      await this.solveWave(columns);
      this.candidates.forEach((_, index) =>
        receive(
          index,
          refits,
          columns.map(({ problems }) => problems[index]),
        ),
      );
      for (const column of columns) {
        for (const problem of (leaders.includes(column) ? column.parents : column.problems) ?? []) problem.release();
      }
    }
  }

  private async solveWave(columns: readonly Column[]): Promise<void> {
    await this.solveEach(columns, (column, index) => this.inherit(column, index));
    if (!columns[0].parents) await this.share(columns);
    await this.solveEach(columns, (column, index) => explore(this.candidates[index], column.problems[index], column));
    await this.share(columns);
  }

  private async share(columns: readonly Column[]): Promise<void> {
    for (let round = 0; round < MOST_EXCHANGES; round++) {
      const busy = columns.filter(({ problems }) => exchange(this.candidates, problems));
      if (busy.length === 0) return;
      await this.solveEach(busy);
    }
  }

  private async solveEach(columns: readonly Column[], begin?: (column: Column, index: number) => void): Promise<void> {
    await this.pause?.();
    const solving: Promise<void>[] = [];
    for (let index = 0; index < this.candidates.length; index++) {
      const open: Problem[] = [];
      for (const column of columns) {
        begin?.(column, index);
        if (column.problems[index].climbs.length > 0) open.push(column.problems[index]);
      }
      if (open.length > 0) solving.push(this.optimizer.solve(this.candidates[index].model, open));
    }
    await Promise.all(solving);
  }

  private inherit({ problems, parents, factors }: Column, index: number): void {
    const { model, follows } = this.candidates[index];
    const problem = problems[index];
    if (!parents) {
      if (!follows) for (const start of model.fixedStarts(problem.window.statistics)) problem.begin(start);
      return;
    }
    for (const maximum of parents[index].maxima)
      problem.begin(rescale(model, maximum.position, factors, problem.terrain.scratch[0]), 'inherited', maximum);
  }
}
