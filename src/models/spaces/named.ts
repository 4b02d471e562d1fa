// The papers' spaces of models.
import { inStandardOrder } from '../catalog.js';
import { REGRESSIONS } from '../har/regressions.js';
import { allSubsets, STANDARD_REGRESSORS } from '../mem/subsets.js';
import { multi63 } from '../portfolio/grid.js';
import { expandGrid, type Grid } from '../returns/arch/grid.js';
import { SPECIALS } from '../returns/models.js';

export const DEFAULT_SPACE = 'arch85';

/** Degiannakis and Xekalaki's grid, which leaves out EGARCH with p = q = 2. */
const MEANS = [0, 1, 2, 3, 4];
const ARCH85: Grid = {
  means: MEANS,
  families: ['garch', 'tarch', 'egarch'],
  p: [0, 1, 2],
  q: [1, 2],
  exclude: MEANS.map((lags) => `ar${lags}-egarch-p2q2`),
};

export const NAMED_SPACES = new Map<string, (regressors?: readonly string[]) => string[]>([
  [DEFAULT_SPACE, () => expandGrid(ARCH85, {})],
  ['mem32', (regressors = STANDARD_REGRESSORS) => allSubsets(regressors)],
  ['multi63', multi63],
  ['hf16', () => inStandardOrder({ models: [...REGRESSIONS.keys(), ...SPECIALS.keys(), 'ar0-garch-p1q1-t'] })],
]);
