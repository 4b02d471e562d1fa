// One model on one window: the local searches under way on it, and what those that have ended have found.
import { List } from '../../backends/assembly/memory';
import { Window } from '../../backends/assembly/window';
import { Candidate } from './candidate';
import { LocalSearch, StartKind } from './local-search';
import { isNear, keepDistinct, sortByTier } from './maxima';
import { spareSearchesOf, takeSearch } from './pool';
import { Outcome } from './shared';
import { Signs } from './signs';

/**
 * A small perturbation has found a ripple if it ends between these distances in log-likelihood from the best maximum.
 * Nearer, it may be the same one, and would gain nothing of note. Further, it is not the small work of a kink.
 */
const LEAST_RIPPLE: f64 = 0.006;
const MOST_RIPPLE: f64 = 0.3;
/** Two standard errors of a mean of 500 days, which is as far as a small perturbation goes. */
const RIPPLE_DISTANCE: f64 = 0.1;

/**
 * A day with a share s of a window's variance gives it a kurtosis of s² for each day. So above this, one day has most
 * of it, and the others are too small for single precision to judge.
 */
const MOST_DAILY_KURTOSIS: f64 = 0.5;

/** A likelihood-ratio test at 5% cannot tell apart two points that are within about this. */
const CLOSE_WITHIN: f64 = 2;

export const NO_TIER = i32.MAX_VALUE;

export enum Arithmetic {
  device,
  single,
  double,
}

export class Problem {
  /** The distinct sound maxima, best first. */
  readonly maxima: List<LocalSearch> = new List<LocalSearch>();
  /** Local searches begun since the last `settle`, the lowest tier first. */
  readonly searches: List<LocalSearch> = new List<LocalSearch>();
  /** Of tier 0, the highest of the local searches that ended without converging. */
  unfinished: LocalSearch | null = null;
  /** Of tier 0, the highest that the host refused as degenerate. It explains a failure, and displaces no maximum. */
  degenerate: LocalSearch | null = null;
  /** Whether the host checks the end of every local search. */
  isSuspect: bool = false;
  /** The lowest tier in which the host has refused one. Others may then be behind only that one, so are located finely. */
  refusedTier: i32 = NO_TIER;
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
    this.isSuspect = this.signs.isSuspect;
    this.refusedTier = NO_TIER;
    this.hasUsedDevice = false;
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

  /** The highest maximum up to this tier. */
  bestIn(tier: i32): LocalSearch | null {
    for (let at = 0; at < this.maxima.length; at++) if (this.maxima.at(at).tier <= tier) return this.maxima.at(at);
    return null;
  }

  bestLoglikIn(tier: i32): f64 {
    const best = this.bestIn(tier);
    return best ? best.bestLoglik : -Infinity;
  }

  /** The maxima of tier 0, beyond its best. */
  get rivals(): i32 {
    let count = 0;
    for (let at = 0; at < this.maxima.length; at++) if (this.maxima.at(at).tier === 0) count++;
    return max(0, count - 1);
  }

  /** Whether the best maximum of tier 0 is known to have a ripple beside it. */
  get isRippled(): bool {
    const best = this.bestIn(0);
    for (let at = 0; best && at < this.maxima.length; at++) {
      const other = this.maxima.at(at);
      if (other === best || other.tier > 0) continue;
      if (best.bestLoglik - other.bestLoglik < MOST_RIPPLE && isNear(other, best, RIPPLE_DISTANCE)) return true;
    }
    return false;
  }

  /** How many maxima are close to the best, in any tier. */
  get closeRivals(): i32 {
    const maxima = this.maxima;
    let count = 0;
    while (count + 1 < maxima.length && maxima.at(count + 1).bestLoglik > maxima.at(0).bestLoglik - CLOSE_WITHIN)
      count++;
    return count;
  }

  /** Whether a degenerate local search got higher than any sound maximum of tier 0. */
  get isOvertaken(): bool {
    const degenerate = this.degenerate;
    return degenerate !== null && degenerate.bestLoglik > this.bestLoglikIn(0);
  }

  /** Begins a local search from the candidate's `start`. */
  begin(startKind: StartKind, guide: LocalSearch | null, tier: i32): LocalSearch {
    const search = takeSearch(this.candidate, this.window);
    search.startKind = startKind;
    search.tier = tier;
    search.startAt(this.candidate.start, guide);
    this.add(search);
    if (startKind === StartKind.perturbed && tier === 0) this.perturbations++;
    return search;
  }

  /** Takes a maximum off the list, to be searched from again. */
  reopen(maximum: LocalSearch): void {
    const maxima = this.maxima;
    let kept = 0;
    for (let at = 0; at < maxima.length; at++) if (maxima.at(at) !== maximum) maxima.put(kept++, maxima.at(at));
    maxima.length = kept;
    maximum.startKind = StartKind.fresh;
    maximum.reopen();
    this.add(maximum);
  }

  private add(search: LocalSearch): void {
    const searches = this.searches;
    const isInOrder = searches.length === 0 || searches.at(searches.length - 1).tier <= search.tier;
    searches.push(search);
    if (!isInOrder) sortByTier(searches);
  }

  /** Files the local searches, all of which have ended. */
  settle(): void {
    const bestLoglik = this.bestLoglikIn(0);
    for (let at = 0; at < this.searches.length; at++) {
      const search = this.searches.at(at);
      const isMaximum = search.outcome === Outcome.converged && !search.isDegenerate;
      if (search.tier > 0) (isMaximum ? this.maxima : this.spare).push(search);
      else if (search.isDegenerate) this.fileDegenerate(search);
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
