// One window's problems, one for each model, and what they take from the window that they follow.
import { List } from '../../backends/assembly/memory';
import { Fields } from '../../backends/assembly/message';
import { copyInto } from '../../backends/assembly/vectors';
import { Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { LocalSearch, StartKind } from './local-search';
import { Problem } from './problem';
import { Outcome, Suggestion, WindowSearchField } from './shared';
import { Signs } from './signs';
import { beginSuggested } from './starts';
import { warmStart } from './warm-start';

/** Ripples come and go as days enter and leave the window, so the counts of them halve with every two parents. */
const FADING: f64 = 0.7;
/**
 * A block's first window knows nothing. It assumes a rival to each maximum, and one perturbation that found nothing.
 */
const FIRST_MEAN_RIVALS: f64 = 1;
const FIRST_PERTURBATIONS: f64 = 1;

/** In the order in which they are taken. */
export enum Step {
  inherit,
  /** Only a block's first window has this. */
  firstExchange,
  explore,
  exchange,
  confirm,
  compare,
  /** The host has begun the local searches. */
  begun,
  ended,
}

export class WindowSearch {
  readonly problems: List<Problem> = new List<Problem>();
  readonly signs: Signs = new Signs();
  /** Its number among the run's refits, which seeds its random starts. */
  number: i32 = 0;
  /** Whether later windows start from this one. What is found here is then worth more. */
  leads: bool = false;
  /** How little its parent's maxima say of it, from 0 to 1. */
  novelty: f64 = 1;
  parent: WindowSearch | null = null;
  extraStarts: i32 = 0;

  // How far it has got: the rounds of this step that it has begun, and the problems that it waits for.
  step: Step = Step.ended;
  round: i32 = 0;
  unsolved: i32 = 0;

  // What the block's windows have shown so far, over all models.
  /** The mean number of maxima beyond the first. */
  meanRivals: f64 = 0;
  /** Recent small perturbations, and those of them that found a ripple. */
  perturbations: f64 = 0;
  ripples: f64 = 0;

  constructor(
    public window: Window,
    place: i32,
    candidates: List<Candidate>,
  ) {
    for (let model = 0; model < candidates.length; model++)
      this.problems.push(new Problem(candidates.at(model), place, window, this.signs));
  }

  /** Forgets any earlier use. */
  open(window: Window, parent: WindowSearch | null, fields: Fields): void {
    this.window = window;
    this.number = fields.integer(WindowSearchField.number);
    this.leads = fields.flag(WindowSearchField.leads);
    this.novelty = fields.number(WindowSearchField.novelty);
    this.signs.kurtosis = fields.number(WindowSearchField.kurtosis);
    this.signs.isSuspect = fields.flag(WindowSearchField.isSuspect);
    this.signs.leastForecast = fields.number(WindowSearchField.leastForecast);
    this.signs.mostForecast = fields.number(WindowSearchField.mostForecast);
    window.dataset = fields.integer(WindowSearchField.dataset);
    for (let model = 0; model < this.problems.length; model++) this.problems.at(model).open(window);
    this.follow(parent);
  }

  /** Begins a local search from each of the parent's maxima, with its curvature, or else from the fixed starts. */
  inherit(candidate: Candidate): void {
    const parent = this.parent;
    if (!parent) {
      if (!candidate.follows) beginSuggested(Suggestion.fixed, this.problems.at(candidate.index), 0);
      return;
    }
    const inputs = candidate.rescaling.registers;
    for (let column = 0; column < this.window.columns; column++)
      inputs[candidate.size + column] = this.window.multiplierOf(column) / parent.window.multiplierOf(column);
    const earlier = parent.problems.at(candidate.index);
    for (let at = 0; at < earlier.maxima.length; at++) this.carryOver(candidate, earlier.maxima.at(at));
    // It is followed beside the sound ones, as it may be sound again on this window.
    const degenerate = earlier.degenerate;
    if (degenerate && degenerate.outcome === Outcome.converged && earlier.isOvertaken)
      this.carryOver(candidate, degenerate);
  }

  private follow(parent: WindowSearch | null): void {
    this.parent = parent;
    this.meanRivals = parent ? 0 : FIRST_MEAN_RIVALS;
    this.perturbations = parent ? FADING * parent.perturbations : FIRST_PERTURBATIONS;
    this.ripples = parent ? FADING * parent.ripples : 0;
    if (!parent) return;
    for (let at = 0; at < parent.problems.length; at++) {
      const problem = parent.problems.at(at);
      this.meanRivals += f64(problem.rivals) / parent.problems.length;
      this.perturbations += problem.perturbations;
      this.ripples += problem.ripples;
    }
  }

  private carryOver(candidate: Candidate, maximum: LocalSearch): void {
    const size = candidate.size;
    const inputs = candidate.rescaling.registers;
    for (let index = 0; index < size; index++) inputs[index] = maximum.position[index];
    const origin = candidate.scratch;
    candidate.rescaling.evaluateInto(candidate.start);
    copyInto(origin, candidate.start, size);
    // The others tell from their first step how much the new days have changed.
    const problem = this.problems.at(candidate.index);
    if (!problem.hasDevice) warmStart(candidate, this.problems, maximum.tier);
    copyInto(problem.begin(StartKind.inherited, maximum, maximum.tier).origin, origin, size);
  }
}
