// Runs a model's step on paths.
import { add } from '../../../kernels/graph/arithmetic.js';
import { dailyVariable } from '../../../kernels/graph/expression.js';
import type { PathStep } from '../../../kernels/paths.js';
import type { Elementwise } from '../../../kernels/simd/elementwise.js';
import type { PathRows, RowProgram } from '../../backends/path-rows.js';
import type { Distribution } from '../../statistics/distributions.js';
import { addRow, drawErrors, forEachBatch, type PathSimulation, type SimulatedPaths } from './simulation.js';

/** A fit as it stands after an origin. */
export interface PathStart {
  readonly step: PathStep;
  readonly fixed: readonly number[];
  readonly state: ArrayLike<number>;
}

const formulas = new WeakMap<PathStep, Elementwise>();

function formulaOf(step: PathStep): Elementwise {
  const { fixed, draws, returns, mean, variance, states, next } = step;
  const totals = returns.map(() => dailyVariable('total'));
  const rows = [
    ...draws.map((read) => ({ read })),
    ...returns.map((written) => ({ written })),
    ...totals.map((read, at) => ({ read, written: add(read, returns[at]) })),
    ...[mean, variance].map((written) => ({ written })),
    ...states.map((read, at) => ({ read, written: next[at] })),
  ];
  const formula = { fixed, groups: [rows] };
  formulas.set(step, formula);
  return formula;
}

/** The rows of one recursion. Each field is the number of the first row of its kind. */
export class RecursionRows {
  readonly returns: number;
  readonly totals: number;
  readonly mean: number;
  readonly variance: number;
  /** The first row past its own. */
  readonly stop: number;
  private readonly program: RowProgram;

  constructor(
    private readonly rows: PathRows,
    private readonly from: PathStart,
    readonly draws: number,
  ) {
    const { step } = from;
    this.returns = draws + step.draws.length;
    this.totals = this.returns + step.returns.length;
    this.mean = this.totals + step.returns.length;
    this.variance = this.mean + 1;
    this.stop = this.variance + 1 + step.states.length;
    this.program = rows.programOf(formulas.get(step) ?? formulaOf(step));
  }

  start(): void {
    for (let row = this.totals; row < this.mean; row++) this.rows.row(row).fill(0);
    for (let row = this.variance + 1, at = 0; row < this.stop; row++) this.rows.row(row).fill(this.from.state[at++]);
  }

  /** Takes the paths through a day, whose draws must be in their rows. */
  advance(): void {
    this.program(this.from.fixed, this.draws);
  }
}

export interface SeriesStart extends PathStart {
  /** What the returns were divided by. */
  readonly scale: number;
  /** The distribution of the first draw. Any second one is uniform. */
  readonly errors: Distribution;
}

/** Of one series. */
export function simulateSeries(start: SeriesStart, simulation: PathSimulation, isDetailed = false): SimulatedPaths {
  const { horizon, paths, rows, draws } = simulation;
  const { step, scale, errors } = start;
  const own = new RecursionRows(rows, start, 0);
  const [sums, means, variances] = [paths, horizon, horizon].map((length) => new Float64Array(length));
  forEachBatch(simulation, own.stop, (batch, first, count) => {
    own.start();
    for (let day = 0; day < horizon; day++) {
      drawErrors(errors, draws, { batch, day, stream: 0 }, rows.row(own.draws));
      if (step.draws.length > 1) rows.row(own.draws + 1).set(draws.uniforms({ batch, day, stream: 1 }));
      own.advance();
      if (!isDetailed) continue;
      // Each path's own mean and variance say the same as its return does, with far less noise.
      const [mean, variance] = [rows.row(own.mean), rows.row(own.variance)];
      let [total, totalVariance] = [0, 0];
      for (let path = 0; path < count; path++) {
        total += mean[path];
        totalVariance += variance[path];
      }
      means[day] += (scale * total) / paths;
      variances[day] += (scale * scale * totalVariance) / paths;
    }
    addRow(sums, first, count, scale, rows.row(own.totals));
  });
  return { sums, ...(isDetailed && { daysAhead: { means, variances } }) };
}
