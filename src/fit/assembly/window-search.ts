// One window's problems, one for each model, and what they take from the window that they follow.
import { anticipate } from './warm-start';
import { Climb, Source } from './local-search';
import { Outcome, Suggestion } from './codes';
import { suggest } from './host';
import { List } from './memory';
import { Problem } from './problem';
import { Terrain } from './search-state';
import { copyInto } from './vectors';
import { closeWindow, data, Window } from './window';

/** How much of the earlier waves' nudges counts in the next. */
const FADING = 0.7;

export class Column {
  readonly problems: List<Problem> = new List<Problem>();
  /** Its number among the run's refits, which seeds its random starts. */
  number: i32 = 0;
  /** Whether later windows start from this one. What is found here is then worth more. */
  leads: bool = false;
  parent: Column | null = null;
  /** Whether its models may have something new for each other. */
  isSharing: bool = false;

  // What the block's windows have shown so far, over all models.
  /** The mean number of maxima beyond the first. */
  rivals: f64 = 0;
  /** Recent nudges, and those of them that found another maximum. */
  nudges: f64 = 0;
  ripples: f64 = 0;

  constructor(public window: Window) {}

  follow(parent: Column | null): void {
    this.parent = parent;
    this.rivals = parent ? 0 : 1;
    this.nudges = parent ? FADING * parent.nudges : 1;
    this.ripples = parent ? FADING * parent.ripples : 0;
    if (!parent) return;
    for (let at = 0; at < parent.problems.length; at++) {
      const problem = parent.problems.at(at);
      this.rivals += f64(max(0, problem.maxima.length - 1)) / parent.problems.length;
      this.nudges += problem.nudges;
      this.ripples += problem.ripples;
    }
  }

  /** Begins a climb from each of the parent's maxima, with its curvature, or else from the fixed starts. */
  inherit(terrain: Terrain): void {
    const problem = this.problems.at(terrain.index);
    const parent = this.parent;
    if (!parent) {
      if (!terrain.follows) ask(Suggestion.fixed, problem);
      return;
    }
    const inputs = terrain.rescaling.registers;
    for (let column = 0; column < data.columns; column++)
      inputs[terrain.size + column] = this.window.multiplierOf(column) / parent.window.multiplierOf(column);
    const earlier = parent.problems.at(terrain.index);
    for (let at = 0; at < earlier.maxima.length; at++) this.carryOver(terrain, earlier.maxima.at(at));
    // It is followed beside the sound ones, as it may be sound again on this window.
    const degenerate = earlier.degenerate;
    if (degenerate && degenerate.outcome === Outcome.converged && earlier.isOvertaken)
      this.carryOver(terrain, degenerate);
  }

  private carryOver(terrain: Terrain, maximum: Climb): void {
    const inputs = terrain.rescaling.registers;
    for (let index = 0; index < terrain.size; index++) inputs[index] = maximum.position[index];
    const origin = terrain.scratch;
    terrain.rescaling.evaluateInto(terrain.start);
    copyInto(origin, terrain.start, terrain.size);
    // The others tell from their first step how much the new days have changed.
    if (terrain.follows) anticipate(terrain, this.problems);
    copyInto(this.problems.at(terrain.index).begin(Source.inherited, maximum).origin, origin, terrain.size);
  }

  close(): void {
    while (this.problems.length > 0) this.problems.pop().close();
    closeWindow(this.window);
  }
}

/** Has the model suggest starts, and begins climbs from them. */
export function ask(kind: Suggestion, problem: Problem): void {
  const best = problem.best;
  const position = best ? changetype<usize>(best.position) : 0;
  suggest(kind, problem.terrain.index, changetype<usize>(problem), changetype<usize>(problem.window), position);
}
