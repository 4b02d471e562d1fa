// One model on one window: the local searches under way on it, and what those that have ended have found.
import { List } from '../../backends/assembly/memory';
import { Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { LocalSearch, StartKind } from './local-search';
import { keepDistinct } from './maxima';
import { spareSearchesOf, takeSearch } from './pool';
import { Outcome } from './shared';
import { Signs } from './signs';

/**
 * A small perturbation has found a ripple if it ends between these distances in log-likelihood from the best maximum.
 * Nearer, it may be the same one, and would gain nothing of note. Further, it is not the small work of a kink.
 */
const LEAST_RIPPLE: f64 = 0.006;
const MOST_RIPPLE: f64 = 0.3;

/**
 * A day with a share s of a window's variance gives it a kurtosis of s² for each day. So above this, one day has most
 * of it, and the others are too small for single precision to judge.
 */
const MOST_DAILY_KURTOSIS: f64 = 0.5;

export enum Arithmetic {
  device,
  single,
  double,
}

export class Problem {
  /** The distinct sound maxima, best first. */
  readonly maxima: List<LocalSearch> = new List<LocalSearch>();
  /** Local searches begun since the last `settle`. */
  readonly searches: List<LocalSearch> = new List<LocalSearch>();
  /** The highest of the local searches that ended without converging. */
  unfinished: LocalSearch | null = null;
  /** The highest of the local searches that the host refused. It counts for nothing against the others. */
  degenerate: LocalSearch | null = null;
  /** The log-likelihood against which a local search counts as behind. */
  highest: f64 = -Infinity;
  /** Whether the host checks the end of every local search. */
  isSuspect: bool = false;
  /** Whether the host has refused one. Any other may then be behind only that one, so all are located finely. */
  hasRefused: bool = false;
  /** How many small perturbations were tried, and how many of them found a ripple. */
  perturbations: i32 = 0;
  ripples: i32 = 0;

  // Its round: what it is in, the most evaluations of a search on a device, and the points that are not yet back.
  arithmetic: Arithmetic = Arithmetic.double;
  deviceEvaluations: i32 = 0;
  awaited: i32 = 0;
  /** How often it has been called back from a device. Points that were sent before the last time are void. */
  recalls: i32 = 0;
  /** Whether a device's results have gone into it. */
  hasUsedDevice: bool = false;
  /** The nested models that its warm start still waits for. */
  guidesAwaited: i32 = 0;

  private readonly spare: List<LocalSearch>;

  /** @param windowPlace that of its `WindowSearch`, whose signs these are */
  constructor(
    readonly candidate: Candidate,
    readonly windowPlace: i32,
    public window: Window,
    readonly signs: Signs,
  ) {
    this.spare = spareSearchesOf(candidate);
  }

  /** Forgets any earlier use. */
  open(window: Window): void {
    this.window = window;
    this.perturbations = this.ripples = 0;
    this.highest = -Infinity;
    this.isSuspect = this.signs.isSuspect;
    this.hasRefused = this.hasUsedDevice = false;
  }

  close(): void {
    const unfinished = this.unfinished;
    if (unfinished) this.spare.push(unfinished);
    const degenerate = this.degenerate;
    if (degenerate) this.spare.push(degenerate);
    this.unfinished = this.degenerate = null;
    while (this.maxima.length > 0) this.spare.push(this.maxima.pop());
  }

  get needsDoubles(): bool {
    return this.signs.kurtosis > MOST_DAILY_KURTOSIS * this.window.length;
  }

  /** Whether its next local searches go to a device. */
  get hasDevice(): bool {
    return this.window.dataset >= 0 && this.candidate.shader >= 0 && !this.needsDoubles;
  }

  get best(): LocalSearch | null {
    return this.maxima.length > 0 ? this.maxima.at(0) : null;
  }

  get bestLoglik(): f64 {
    return this.maxima.length > 0 ? this.maxima.at(0).bestLoglik : -Infinity;
  }

  /** Whether a degenerate local search got higher than any sound maximum. */
  get isOvertaken(): bool {
    const degenerate = this.degenerate;
    return degenerate !== null && (this.maxima.length === 0 || degenerate.bestLoglik > this.bestLoglik);
  }

  /** Begins a local search from the candidate's `start`. */
  begin(startKind: StartKind, guide: LocalSearch | null): LocalSearch {
    const search = takeSearch(this.candidate, this.window);
    search.startKind = startKind;
    search.startAt(this.candidate.start, guide);
    this.searches.push(search);
    if (startKind === StartKind.perturbed) this.perturbations++;
    return search;
  }

  /** Takes the best maximum off the list, to be searched from again. */
  reopenBest(): void {
    const maxima = this.maxima;
    const best = maxima.at(0);
    for (let at = 1; at < maxima.length; at++) maxima.put(at - 1, maxima.at(at));
    maxima.length--;
    best.startKind = StartKind.fresh;
    best.reopen();
    this.searches.push(best);
    this.highest = this.bestLoglik;
  }

  /** Files the local searches, all of which have ended. */
  settle(): void {
    const bestLoglik = this.bestLoglik;
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      if (search.isDegenerate) this.fileDegenerate(search);
      else if (search.outcome === Outcome.merged) this.spare.push(search);
      else if (search.outcome !== Outcome.converged) this.fileUnfinished(search);
      else {
        const gap = abs(search.bestLoglik - bestLoglik);
        if (search.startKind === StartKind.perturbed && gap > LEAST_RIPPLE && gap < MOST_RIPPLE) this.ripples++;
        this.maxima.push(search);
      }
    }
    this.searches.length = 0;
    keepDistinct(this.maxima, this.spare, this.candidate.size);
  }

  private fileDegenerate(search: LocalSearch): void {
    const known = this.degenerate;
    const isHigher = !known || search.bestLoglik > known.bestLoglik;
    if (known) this.spare.push(isHigher ? known : search);
    if (isHigher) this.degenerate = search;
  }

  private fileUnfinished(search: LocalSearch): void {
    const known = this.unfinished;
    const isHigher = !known || search.lowerBound > known.lowerBound;
    if (known) this.spare.push(isHigher ? known : search);
    if (isHigher) this.unfinished = search;
  }
}
