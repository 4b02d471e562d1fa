// The library's `risk`: from returns to a VaR that has been chosen and tested.
import { asList, type SeriesInput } from '../data/named.js';
import type { Series, Skipped } from '../data/series.js';
import { MINIMUM_OBSERVATIONS } from '../data/validate.js';
import { listModels } from '../models/spaces/choice.js';
import { RISK_PORTFOLIO_MODELS } from '../models/spaces/named.js';
import { checkOptionNames, definedIn } from '../options.js';
import { checkRuleTerms, RULE_HORIZON } from '../results/assessment.js';
import { findTailFault, USUAL_TERMS, type RiskOptions } from '../results/risk-terms.js';
import { runFromStore, type Run } from '../results/run.js';
import { answerOf, type Answer } from '../results/running/settle.js';
import type { SeriesAssessment } from '../results/series-assessment.js';
import { checkUnits } from '../results/units.js';
import { checkWeights } from '../results/view.js';
import type { RunStore } from '../store/store.js';
import { EXECUTION_OPTIONS, USUAL_WINDOW, type ExecutionOptions, type SweepOptions } from './options.js';
import { sweepThen } from './sweep.js';

export interface AssessOptions
  extends
    ExecutionOptions,
    Pick<SweepOptions, 'out' | 'compact' | 'window' | 'refitEvery' | 'skipped' | 'source'>,
    Pick<RiskOptions, 'levels' | 'paths' | 'seed' | 'position' | 'units' | 'weights'> {
  /** The longer of the two horizons. Default 10 days. */
  readonly horizon?: number;
}

export interface Assessment {
  readonly series: readonly SeriesAssessment[];
  readonly skipped: readonly Skipped[];
  /** For `report`, `update` and the rest. */
  readonly run: Run;
}

const TERMS = ['levels', 'horizon', 'paths', 'seed', 'position', 'units', 'weights'] as const;
const SWEEP_OPTIONS = ['out', 'compact', 'window', 'refitEvery', 'skipped', 'source', ...EXECUTION_OPTIONS];

/** A week. A portfolio's refit costs as much as dozens of one series', and its filters move every day between them. */
const PORTFOLIO_REFIT_DAYS = 5;

const lengthOf = (input: SeriesInput): number =>
  ((input as Partial<Series>)?.returns ?? (input as ArrayLike<number>))?.length ?? 0;

/**
 * Sweeps the space `risk`, chooses a model and a tail for tomorrow, and tests the rule that chose them. With `weights`,
 * the series are the assets of one portfolio.
 */
export async function risk(
  data: SeriesInput | readonly SeriesInput[],
  options: AssessOptions = {},
): Promise<Assessment> {
  checkOptionNames(options, [...TERMS, ...SWEEP_OPTIONS]);
  const pick = (names: readonly string[]): object =>
    definedIn(Object.fromEntries(Object.entries(options).filter(([name]) => names.includes(name))));
  const asked: RiskOptions = { horizon: RULE_HORIZON, ...pick(TERMS) } as RiskOptions;
  const isPortfolio = options.weights !== undefined;
  // A history that is shorter than the usual window still has a VaR, though no record.
  const longest = asList(data).reduce((most, input) => Math.max(most, lengthOf(input)), MINIMUM_OBSERVATIONS);
  const window = options.window ?? Math.min(USUAL_WINDOW, longest);
  const isServed = (model: string): boolean =>
    !findTailFault({ models: [model], window }, 0, 'model', USUAL_TERMS.levels);
  const models = isPortfolio ? RISK_PORTFOLIO_MODELS : listModels('risk').filter(isServed);
  const sweepOptions: SweepOptions = {
    ...(isPortfolio ? { refitEvery: PORTFOLIO_REFIT_DAYS } : { space: 'risk' }),
    ...pick(SWEEP_OPTIONS),
    models,
    window,
  };
  const answer = (store: RunStore, index: number): Answer => answerOf(store, index, options.simd);
  return sweepThen(data, sweepOptions, {
    check(settings, samples) {
      const terms = checkRuleTerms(settings, asked);
      for (const sample of samples) {
        checkUnits(sample, terms);
        checkWeights(sample, settings, terms.weights);
      }
    },
    risk: asked,
    onSeriesFitted: answer,
    finish(store) {
      const series = store.places.map((index) => {
        const { assessment, publication } = answer(store, index);
        store.publishUnchecked(index, publication);
        return assessment;
      });
      return { series, skipped: store.manifest.skipped, run: runFromStore(store) };
    },
  });
}
