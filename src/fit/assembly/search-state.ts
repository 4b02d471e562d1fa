// A model's problems on all the open windows. Nothing is freed, so closed problems and local searches are used again.
import { Reservation, List } from '../../backends/assembly/memory';
import { Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { LocalSearch } from './local-search';
import { Problem } from './problem';
import { Signs } from './signs';

export class SearchState {
  /** The problems that have local searches under way. */
  readonly active: List<Problem> = new List<Problem>();
  /** Their next points, for a device. */
  readonly records: Reservation = new Reservation();
  private readonly spareSearches: List<LocalSearch> = new List<LocalSearch>();
  private readonly spareProblems: List<Problem> = new List<Problem>();

  constructor(readonly candidate: Candidate) {}

  openProblem(window: Window, signs: Signs): Problem {
    const problem =
      this.spareProblems.length > 0
        ? this.spareProblems.pop()
        : new Problem(this.candidate, this.active, this.spareSearches, window, signs);
    problem.open(window, signs);
    return problem;
  }

  closeProblem(problem: Problem): void {
    problem.close();
    this.spareProblems.push(problem);
  }
}
