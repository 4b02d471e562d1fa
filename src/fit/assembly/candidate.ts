// What the optimizer knows of a model, as ../describe.ts gives it, and the working space that its local searches share.
import { Kernel } from '../../backends/assembly/kernel';
import { List } from '../../backends/assembly/memory';
import { Fields } from '../../backends/assembly/message';
import { Places } from '../../backends/assembly/point';
import { Vector, zeros } from '../../backends/assembly/vectors';
import { FeasibleSet } from './feasible-set';
import { Formula } from './formula';
import { CandidateField, NeighbourField } from './shared';

/** As in ../candidate.ts. */
export class Neighbour {
  readonly index: i32;
  readonly nested: bool;
  readonly parameterMap: StaticArray<i32>;

  constructor(fields: Fields) {
    this.index = fields.integer(NeighbourField.index);
    this.nested = fields.flag(NeighbourField.nested);
    this.parameterMap = fields.integers(NeighbourField.parameterMap);
  }
}

/** Fields without a comment are those of the host's `Candidate` and its `Model`. */
export class Candidate {
  /** Its place among the candidates. */
  readonly index: i32;
  /** Null where the host evaluates the likelihood. */
  readonly kernel: Kernel | null;
  readonly places: Places;
  /** Of its random starts. */
  readonly seed: u32;
  /** The numbers of its parameters, of a window's statistics that it uses, and of the values in its forecast. */
  readonly size: i32;
  readonly statisticCount: i32;
  readonly forecastCount: i32;
  readonly smooth: bool;
  readonly mayBeChaotic: bool;
  readonly hasSmallPerturbation: bool;
  readonly hasLargePerturbation: bool;
  readonly hasConditionalStarts: bool;
  readonly follows: bool;
  readonly coldStarts: f64;
  readonly coldPerturbations: f64;
  readonly randomStartShare: f64;
  readonly feasibleSet: FeasibleSet;
  /** Whether the host can tell a degenerate maximum, and where it need not be asked. */
  readonly isScreened: bool;
  readonly usualSet: FeasibleSet;
  /** From the parameters and a factor for each column, to the parameters in the new scale. */
  readonly rescaling: Formula;
  readonly neighbours: List<Neighbour> = new List<Neighbour>();
  /** The nested neighbours whose moves its warm start follows, and the places of the models that follow its own. */
  readonly guides: List<Neighbour> = new List<Neighbour>();
  readonly guided: List<i32> = new List<i32>();

  /** The shader that evaluates it, if a device does, and the places of its parameters among that shader's. */
  shader: i32 = -1;
  shaderPlaces: Places = new StaticArray<i32>(0);
  /** Of that shader, for each day of one evaluation. */
  dailyOperations: f64 = 0;

  /** Where the next local search is to start. */
  readonly start: Vector;
  // Working space.
  readonly stepTaken: Vector;
  readonly gradientFall: Vector;
  readonly scratch: Vector;

  constructor(fields: Fields) {
    const feasibleSet = new FeasibleSet(fields.nested(CandidateField.feasibleSet));
    const size = feasibleSet.size;
    this.index = fields.integer(CandidateField.index);
    this.kernel = changetype<Kernel | null>(usize(fields.number(CandidateField.kernel)));
    this.places = fields.integers(CandidateField.places);
    this.seed = u32(fields.number(CandidateField.seed));
    this.size = size;
    this.statisticCount = fields.integer(CandidateField.statisticCount);
    this.forecastCount = fields.integer(CandidateField.forecastCount);
    this.smooth = fields.flag(CandidateField.smooth);
    this.mayBeChaotic = fields.flag(CandidateField.mayBeChaotic);
    this.hasSmallPerturbation = fields.flag(CandidateField.hasSmallPerturbation);
    this.hasLargePerturbation = fields.flag(CandidateField.hasLargePerturbation);
    this.hasConditionalStarts = fields.flag(CandidateField.hasConditionalStarts);
    this.follows = fields.flag(CandidateField.follows);
    this.coldPerturbations = fields.number(CandidateField.coldPerturbations);
    this.coldStarts = fields.number(CandidateField.coldStarts);
    this.randomStartShare = fields.number(CandidateField.randomStartShare);
    this.feasibleSet = feasibleSet;
    this.isScreened = fields.flag(CandidateField.isScreened);
    this.usualSet = new FeasibleSet(fields.nested(CandidateField.usualSet));
    this.rescaling = new Formula(fields.nested(CandidateField.rescaling));
    this.start = zeros(size);
    this.stepTaken = zeros(size);
    this.gradientFall = zeros(size);
    this.scratch = zeros(size);
    const neighbours = fields.nested(CandidateField.neighbours);
    for (let at = 0; at < neighbours.count; at++) {
      const neighbour = new Neighbour(neighbours.nested(at));
      this.neighbours.push(neighbour);
      // Only earlier ones, so that no two models wait for each other.
      if (this.follows && neighbour.nested && neighbour.index < this.index) this.guides.push(neighbour);
    }
  }
}
