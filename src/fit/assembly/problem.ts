// One model on one window: the local searches under way on it, and the distinct maxima found so far.
import { LocalSearch, StartKind } from './local-search';
import { Outcome } from './codes';
import { isDegenerate } from './host';
import { List } from './memory';
import { Precision, SearchState } from './search-state';
import { isWithin } from './vectors';
import { Window } from './window';

/** A maximum this far below the best is forgotten. Nearer ones may overtake it as the window moves. */
const KEPT_WITHIN: f64 = 6;
const MOST_KEPT = 6;
/** A maximum that is behind is located only to this share of its distance from the best. */
const COARSENESS = 0.003;
/** A lower maximum is not passed off as the answer when an unfinished local search got further than this above it. */
const BEATEN_BY = 0.01;

/** Whether a local search is on the slope of a maximum, as a concave surface between the two would have it. */
function approaches(search: LocalSearch, maximum: LocalSearch, size: i32): bool {
  const drop = maximum.bestLoglik - search.bestLoglik;
  // A perturbed local search is looking for a maximum that is close by.
  if (!(drop >= 0 && drop < (search.source === StartKind.perturbed ? 0.01 : 3))) return false;
  if (!isWithin(search.position, maximum.position, 0.1, size)) return false;
  let rise: f64 = 0;
  for (let index = 0; index < size; index++)
    rise += search.bestGradient[index] * (maximum.position[index] - search.position[index]);
  return rise >= drop && rise <= 3 * drop;
}

function coincide(higher: LocalSearch, lower: LocalSearch, size: i32): bool {
  if (higher.bestLoglik - lower.bestLoglik < 0.05 && isWithin(higher.position, lower.position, 0.015, size))
    return true;
  return approaches(lower, higher, size);
}

/** The log-likelihood that an unfinished local search shows a maximum to reach. */
function claimOf(search: LocalSearch): f64 {
  return search.outcome === Outcome.chaotic ? -f64.MAX_VALUE : search.bestLoglik;
}

function sortByLoglik(searches: List<LocalSearch>): void {
  for (let next = 1; next < searches.length; next++) {
    const search = searches.at(next);
    let at = next;
    for (; at > 0 && searches.at(at - 1).bestLoglik < search.bestLoglik; at--) searches.put(at, searches.at(at - 1));
    searches.put(at, search);
  }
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
  /** Whether the host checks the end of every local search. */
  private isSuspect: bool = false;
  /**
   * Once it has refused one, a local search that is behind may only be behind another such, so all are located finely.
   */
  hasRefused: bool = false;
  /**
   * How many small perturbations were tried, and how many of them ended on another maximum of about the same
   * log-likelihood.
   */
  perturbations: i32 = 0;
  nearbyMaxima: i32 = 0;
  private highest: f64 = -Infinity;

  constructor(
    readonly state: SearchState,
    public window: Window,
  ) {}

  static open(state: SearchState, window: Window): Problem {
    const problem = state.spareProblems.length > 0 ? state.spareProblems.pop() : new Problem(state, window);
    problem.window = window;
    problem.perturbations = problem.nearbyMaxima = 0;
    problem.highest = -Infinity;
    problem.isSuspect = window.isSuspect;
    problem.hasRefused = false;
    return problem;
  }

  close(): void {
    const unfinished = this.unfinished;
    if (unfinished) this.state.spareSearches.push(unfinished);
    const degenerate = this.degenerate;
    if (degenerate) this.state.spareSearches.push(degenerate);
    this.unfinished = this.degenerate = null;
    while (this.maxima.length > 0) this.state.spareSearches.push(this.maxima.pop());
    this.state.spareProblems.push(this);
  }

  get best(): LocalSearch | null {
    return this.maxima.length > 0 ? this.maxima.at(0) : null;
  }

  /** Whether a degenerate local search got higher than any sound maximum. */
  get isOvertaken(): bool {
    const best = this.best;
    const degenerate = this.degenerate;
    return degenerate !== null && (!best || degenerate.bestLoglik > best.bestLoglik);
  }

  /** Begins a local search from the search state's `start`. */
  begin(source: StartKind, guide: LocalSearch | null): LocalSearch {
    const state = this.state;
    const search = state.spareSearches.length > 0 ? state.spareSearches.pop() : new LocalSearch(state, this.window);
    search.window = this.window;
    search.source = source;
    search.startAt(state.start, guide);
    this.enlist(search);
    if (source === StartKind.perturbed) this.perturbations++;
    return search;
  }

  private enlist(search: LocalSearch): void {
    if (this.searches.length === 0) this.state.open.push(this);
    this.searches.push(search);
  }

  /** Advances each local search whose point has been evaluated. False once none is left. */
  advance(precision: Precision, isFine: bool): bool {
    const hadRefused = this.hasRefused;
    let busy = false;
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      if (search.outcome !== Outcome.running) continue;
      const behind =
        search.source === StartKind.perturbed || this.hasRefused
          ? 0
          : this.highest - max(search.bestLoglik, search.loglik);
      search.isFine = isFine;
      search.advance(max(precision.tolerance, behind > 0 ? COARSENESS * min(behind, 3) : 0), precision);
      if (search.bestLoglik > this.highest) this.highest = search.bestLoglik;
      if (search.outcome !== Outcome.running) {
        if (this.needsCheck(search)) this.check(search);
      } else if (this.nearsAny(search, this.maxima) || this.nearsAny(search, this.searches))
        search.outcome = Outcome.merged;
      else busy = true;
    }
    return (this.hasRefused && !hadRefused && this.reopenCoarse()) || busy;
  }

  /** These may have stopped on the way to a degenerate maximum, above the sound ones. False if there are none. */
  private reopenCoarse(): bool {
    let any = false;
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      if (search.outcome !== Outcome.converged || !search.isCoarse || search.isDegenerate) continue;
      search.reopen();
      any = true;
    }
    return any;
  }

  /**
   * A check costs a good part of a fit, so most local searches go without. One that has failed for good could fail the
   * fit.
   */
  private needsCheck(search: LocalSearch): bool {
    if (!this.state.isScreened || search.bestLoglik === -Infinity) return false;
    if (this.isSuspect || (search.isFine && search.outcome !== Outcome.converged)) return true;
    return this.state.usual.touches(search.position);
  }

  private check(search: LocalSearch): void {
    const position = changetype<usize>(search.position);
    search.isChecked = true;
    search.isDegenerate = isDegenerate(this.state.index, changetype<usize>(this.window), position);
    if (search.isDegenerate) this.hasRefused = true;
  }

  /**
   * Checks the best maximum once its forecast is known, if that is unusual. If it is refused the others may be too, so
   * all are reopened, to be checked as they end.
   */
  refusesForecast(): bool {
    const best = this.maxima.at(0);
    const window = this.window;
    if (!this.state.isScreened || best.isChecked) return false;
    if (best.oneStepForecast[1] > window.leastForecast && best.oneStepForecast[1] < window.mostForecast) return false;
    this.check(best);
    if (!best.isDegenerate) return false;
    this.isSuspect = true;
    while (this.maxima.length > 0) this.reopenBest();
    return true;
  }

  private nearsAny(search: LocalSearch, others: List<LocalSearch>): bool {
    for (let at = 0; at < others.length; at++) {
      const other = others.at(at);
      if (other.outcome === Outcome.converged && approaches(search, other, this.state.size)) return true;
    }
    return false;
  }

  private isAmong(search: LocalSearch, others: List<LocalSearch>, count: i32): bool {
    for (let at = 0; at < count; at++) {
      const other = others.at(at);
      if (other.outcome !== Outcome.merged && coincide(other, search, this.state.size)) return true;
    }
    return false;
  }

  /** Reopens the distinct results of a device, so that the CPU can finish them. */
  reopenDistinct(): void {
    const searches = this.searches;
    sortByLoglik(searches);
    if (this.hasRefused) this.recountHighest();
    for (let at = 0; at < searches.length; at++) {
      const search = searches.at(at);
      if (search.outcome === Outcome.merged || search.bestLoglik === -Infinity) continue;
      const isFarBehind = search.bestLoglik < this.highest - KEPT_WITHIN;
      if (isFarBehind || this.isAmong(search, searches, at) || this.nearsAny(search, this.maxima))
        search.outcome = Outcome.merged;
    }
    for (let at = 0; at < searches.length; at++)
      if (searches.at(at).outcome !== Outcome.merged) searches.at(at).reopen();
    this.resetHighest();
  }

  /** Reopens each local search that single precision could not finish, unless it is far behind a maximum. */
  reopenUnfinished(): void {
    let top = this.maxima.length > 0 ? this.maxima.at(0).bestLoglik : -Infinity;
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      if (search.outcome === Outcome.converged && !search.isDegenerate) top = max(top, search.bestLoglik);
    }
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      if (search.outcome > Outcome.merged && claimOf(search) >= top - KEPT_WITHIN) search.reopen();
    }
    this.highest = top;
  }

  /** Takes the best maximum off the list, to be searched from again. */
  reopenBest(): void {
    const maxima = this.maxima;
    const best = maxima.at(0);
    for (let at = 1; at < maxima.length; at++) maxima.put(at - 1, maxima.at(at));
    maxima.length--;
    best.source = StartKind.fresh;
    best.reopen();
    this.enlist(best);
    this.resetHighest();
  }

  private resetHighest(): void {
    this.highest = this.maxima.length > 0 ? this.maxima.at(0).bestLoglik : -Infinity;
  }

  /**
   * Takes the degenerate local searches, and any that merged with them, out of the log-likelihood that the others are
   * held to.
   */
  private recountHighest(): void {
    this.resetHighest();
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      if (!search.isDegenerate && search.outcome !== Outcome.merged)
        this.highest = max(this.highest, search.bestLoglik);
    }
  }

  private fileDegenerate(search: LocalSearch): void {
    const known = this.degenerate;
    const isHigher = !known || search.bestLoglik > known.bestLoglik;
    if (known) this.state.spareSearches.push(isHigher ? known : search);
    if (isHigher) this.degenerate = search;
  }

  /** Files the local searches that have ended. */
  settle(): void {
    const spare = this.state.spareSearches;
    const maxima = this.maxima;
    const best = maxima.length > 0 ? maxima.at(0).bestLoglik : NaN;
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      const unfinished = this.unfinished;
      if (search.isDegenerate) this.fileDegenerate(search);
      else if (search.outcome === Outcome.converged) {
        const gap = abs(search.bestLoglik - best);
        if (search.source === StartKind.perturbed && gap > 0.006 && gap < 0.3) this.nearbyMaxima++;
        maxima.push(search);
      } else if (search.outcome === Outcome.merged || (unfinished && claimOf(unfinished) >= claimOf(search))) {
        spare.push(search);
      } else {
        if (unfinished) spare.push(unfinished);
        this.unfinished = search;
      }
    }
    this.searches.length = 0;
    sortByLoglik(maxima);
    let kept = 0;
    for (let at = 0; at < maxima.length; at++) {
      const search = maxima.at(at);
      if (
        kept === MOST_KEPT ||
        search.bestLoglik < maxima.at(0).bestLoglik - KEPT_WITHIN ||
        this.isAmong(search, maxima, kept)
      )
        spare.push(search);
      else maxima.put(kept++, search);
    }
    maxima.length = kept;
  }

  /** What it is reported as. */
  get result(): Outcome {
    const best = this.best;
    const unfinished = this.unfinished;
    const degenerate = this.degenerate;
    if (!best && degenerate && !(unfinished && claimOf(unfinished) > degenerate.bestLoglik)) return Outcome.degenerate;
    if (unfinished && (!best || claimOf(unfinished) > best.bestLoglik + BEATEN_BY)) return unfinished.outcome;
    if (!best) return Outcome.stalled;
    return this.state.feasibleSet.touches(best.position) ? Outcome.boundary : Outcome.converged;
  }
}
