// Tells the search which maxima of models of the returns are degenerate.
import type { Constraint } from '../../../kernels/constraints.js';
import type { Dataset, Point, Window } from '../../backends/backend.js';
import type { Candidate } from '../../fit/candidate.js';
import type { Screen, Signs } from '../../fit/screen.js';
import type { PluginScope } from '../design.js';
import { DegeneracyCheck } from './degeneracy.js';
import { safeForecasts } from './forecast-faults.js';
import { hasManyTies } from './ties.js';

export class DegeneracyScreen implements Screen {
  private readonly checks: readonly DegeneracyCheck[];

  /** @param checksAll whether to check every maximum as it is found, so that none that is refused has displaced another */
  constructor(
    candidates: readonly Candidate[],
    private readonly checksAll: boolean,
    scope: PluginScope = {},
  ) {
    this.checks = candidates.map(({ model }) => new DegeneracyCheck(model, scope));
  }

  usualSet(model: number): readonly Constraint[] {
    return this.checks[model].usualSet;
  }

  signsOf(dataset: Dataset, window: Window): Signs {
    return { isSuspect: this.checksAll || hasManyTies(dataset, window), ...safeForecasts(dataset, window) };
  }

  findFault(model: number, dataset: Dataset, point: Point): string | undefined {
    return this.checks[model].findFault(dataset, point);
  }
}
