// One window's problems, one for each model, and what they take from the window that they follow.
import { warmStart } from './warm-start';
import { LocalSearch, StartKind } from './local-search';
import { Outcome, Suggestion } from './codes';
import { suggest } from './host';
import { List } from './memory';
import { Problem } from './problem';
import { SearchState } from './search-state';
import { copyInto } from './vectors';
import { closeWindow, data, Window } from './window';

/** How much of the earlier batches of windows' small perturbations counts in the next. */
const FADING = 0.7;

export class WindowSearch {
  readonly problems: List<Problem> = new List<Problem>();
  /** Its number among the run's refits, which seeds its random starts. */
  number: i32 = 0;
  /** Whether later windows start from this one. What is found here is then worth more. */
  leads: bool = false;
  parent: WindowSearch | null = null;
  /** Whether its models may have something new for each other. */
  isSharing: bool = false;

  // What the block's windows have shown so far, over all models.
  /** The mean number of maxima beyond the first. */
  otherMaxima: f64 = 0;
  /** Recent small perturbations, and those of them that found another maximum. */
  perturbations: f64 = 0;
  nearbyMaxima: f64 = 0;

  constructor(public window: Window) {}

  follow(parent: WindowSearch | null): void {
    this.parent = parent;
    this.otherMaxima = parent ? 0 : 1;
    this.perturbations = parent ? FADING * parent.perturbations : 1;
    this.nearbyMaxima = parent ? FADING * parent.nearbyMaxima : 0;
    if (!parent) return;
    for (let at = 0; at < parent.problems.length; at++) {
      const problem = parent.problems.at(at);
      this.otherMaxima += f64(max(0, problem.maxima.length - 1)) / parent.problems.length;
      this.perturbations += problem.perturbations;
      this.nearbyMaxima += problem.nearbyMaxima;
    }
  }

  /** Begins a local search from each of the parent's maxima, with its curvature, or else from the fixed starts. */
  inherit(state: SearchState): void {
    const problem = this.problems.at(state.index);
    const parent = this.parent;
    if (!parent) {
      if (!state.follows) ask(Suggestion.fixed, problem);
      return;
    }
    const inputs = state.rescaling.registers;
    for (let column = 0; column < data.columns; column++)
      inputs[state.size + column] = this.window.multiplierOf(column) / parent.window.multiplierOf(column);
    const earlier = parent.problems.at(state.index);
    for (let at = 0; at < earlier.maxima.length; at++) this.carryOver(state, earlier.maxima.at(at));
    // It is followed beside the sound ones, as it may be sound again on this window.
    const degenerate = earlier.degenerate;
    if (degenerate && degenerate.outcome === Outcome.converged && earlier.isOvertaken)
      this.carryOver(state, degenerate);
  }

  private carryOver(state: SearchState, maximum: LocalSearch): void {
    const inputs = state.rescaling.registers;
    for (let index = 0; index < state.size; index++) inputs[index] = maximum.position[index];
    const origin = state.scratch;
    state.rescaling.evaluateInto(state.start);
    copyInto(origin, state.start, state.size);
    // The others tell from their first step how much the new days have changed.
    if (state.follows) warmStart(state, this.problems);
    copyInto(this.problems.at(state.index).begin(StartKind.inherited, maximum).origin, origin, state.size);
  }

  close(): void {
    while (this.problems.length > 0) this.problems.pop().close();
    closeWindow(this.window);
  }
}

/** Has the model suggest starts, and begins local searches from them. */
export function ask(kind: Suggestion, problem: Problem): void {
  const best = problem.best;
  const position = best ? changetype<usize>(best.position) : 0;
  suggest(kind, problem.state.index, changetype<usize>(problem), changetype<usize>(problem.window), position);
}
