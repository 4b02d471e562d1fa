// The papers' spaces of models, and one for VaR.
import { BASELINE_IDS } from '../benchmarks.js';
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

/** What VaR turns on: the tails, and the response to losses. More lags add little to either, and cost much. */
const RISK: Grid = {
  means: ['zero', 0],
  families: ['garch', 'gjr', 'egarch', 'aparch'],
  p: [1],
  q: [1],
  errors: ['normal', 't', 'skewt', 'ged'],
};

/** What `risk` sweeps for a portfolio: RiskMetrics' filter, and GARCH with fixed, moving and asymmetric correlations. */
export const RISK_PORTFOLIO_MODELS: readonly string[] = ['ewma-0.94-0.94', 'ccc-p1q1', 'dcc-p1q1', 'adcc-p1q1'];

export const NAMED_SPACES = new Map<string, (regressors?: readonly string[]) => string[]>([
  [DEFAULT_SPACE, () => expandGrid(ARCH85, {})],
  ['mem32', (regressors = STANDARD_REGRESSORS) => allSubsets(regressors)],
  ['multi63', multi63],
  ['hf16', () => inStandardOrder({ models: [...REGRESSIONS.keys(), ...SPECIALS.keys(), 'ar0-garch-p1q1-t'] })],
  ['risk', () => inStandardOrder({ models: [...BASELINE_IDS, ...expandGrid(RISK, {}), 'beta-t-garch'] })],
]);
