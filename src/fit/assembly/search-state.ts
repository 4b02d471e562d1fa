// What the local searches of one model share.
import { LocalSearch } from './local-search';
import { Formula } from './formula';
import { Kernel } from './lanes';
import { List, mailbox, Allocation } from './memory';
import { Problem } from './problem';
import { FeasibleSet } from './feasible-set';
import { packed, Vector, zeros } from './vectors';

/** How finely a back end can tell log-likelihoods apart, and how long it keeps trying. */
export class Precision {
  constructor(
    public tolerance: f64,
    /** Rounding error in the log-likelihood, for each day of the window. */
    public dailyNoise: f64,
    public evaluations: i32,
  ) {}
}

/** A model that differs from another by one step, so that its maxima are good starts for that one. */
export class Neighbour {
  readonly index: i32 = mailbox.integer();
  readonly nested: bool = mailbox.integer() !== 0;
  readonly parameterMap: StaticArray<i32> = mailbox.integerList();
}

/** Its fields are read in order from the mailbox, where src/fit/describe.ts leaves a `Candidate`. */
export class SearchState {
  readonly index: i32 = mailbox.integer();
  /** Null where the host evaluates the likelihood. */
  readonly kernel: Kernel | null = changetype<Kernel | null>(usize(mailbox.number()));
  readonly seed: u32 = u32(mailbox.number());
  readonly statisticCount: i32 = mailbox.integer();
  readonly forecastCount: i32 = mailbox.integer();
  readonly smooth: bool = mailbox.integer() !== 0;
  readonly mayBeChaotic: bool = mailbox.integer() !== 0;
  readonly hasSmallPerturbation: bool = mailbox.integer() !== 0;
  readonly hasLargePerturbation: bool = mailbox.integer() !== 0;
  readonly follows: bool = mailbox.integer() !== 0;
  readonly randomStartShare: f64 = mailbox.number();
  readonly feasibleSet: FeasibleSet = new FeasibleSet();
  /** Whether the host can tell a degenerate maximum, and where it need not be asked. */
  readonly isScreened: bool = mailbox.integer() !== 0;
  readonly usual: FeasibleSet = new FeasibleSet();
  /** From the parameters and a factor for each column, to the parameters in the new scale. */
  readonly rescaling: Formula = new Formula();
  readonly neighbours: List<Neighbour> = new List<Neighbour>();
  readonly size: i32 = this.feasibleSet.size;
  /** Random starts on a leading window. Neighbours pass on what they find, so with more of them each needs fewer. */
  readonly usualRandomStarts: f64;

  /** The problems that have local searches under way. */
  readonly open: List<Problem> = new List<Problem>();
  readonly spareSearches: List<LocalSearch> = new List<LocalSearch>();
  readonly spareProblems: List<Problem> = new List<Problem>();
  /** Where the next local search is to start. */
  readonly start: Vector = zeros(this.size);
  // Working space.
  readonly taken: Vector = zeros(this.size);
  readonly fall: Vector = zeros(this.size);
  readonly scratch: Vector = zeros(this.size);
  readonly products: Vector = zeros(packed(this.size, 0));
  readonly records: Allocation = new Allocation();

  constructor() {
    for (let count = mailbox.integer(); count > 0; count--) this.neighbours.push(new Neighbour());
    this.usualRandomStarts = max(0.4, 4 / Math.pow(1 + this.neighbours.length, 1.6));
  }
}
