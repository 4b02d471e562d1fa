// The answer of a run that `risk` made: tomorrow's choice, its VaR, and whether the rule that chose it can be trusted.
import { InputError } from '../errors.js';
import { christoffersenIndependence, kupiec } from '../evaluate/coverage.js';
import { formOfWeights } from '../models/weight-forms.js';
import { definedIn } from '../options.js';
import { modelForecaster } from '../select/forecasters.js';
import { leastDaysToTell } from '../select/rule.js';
import type { Manifest } from '../store/manifest.js';
import type { RunStore } from '../store/store.js';
import type { CandidateRecord, SeriesAssessment } from './series-assessment.js';
import { alternativesAmong, withAlternative, type TailRecorder } from './alternatives.js';
import { assetSharesOf } from './asset-shares.js';
import { endingOf } from './ended.js';
import { readHistory, type History } from './history.js';
import { lowestLevelOf } from './levels.js';
import { orNull } from './loss-ranking.js';
import type { Predictive } from './predictive.js';
import { coverageOf, type Alternative, type TestedDays } from './risk-record.js';
import { checkRiskTerms, type RiskOptions, type RiskTerms } from './risk-terms.js';
import { recordRule, type RuleRecord } from './rule-record.js';
import { warningsAbout } from './rule-warnings.js';
import { continueRule, type RuleTotals } from './running/rule.js';
import { TrackRecord } from './running/track-record.js';
import { testedDaysOf } from './running/violations.js';
import { rememberedFor, withStoredPosition } from './stored-position.js';
import { describeScale } from './units.js';
import { verdictOf } from './verdict.js';

/** The longer horizon of `risk`, unless it is given another: the Basel Committee's, for market risk. */
export const RULE_HORIZON = 10;

function candidateRecords({ settings }: History, { candidates, rule }: RuleRecord, level: number): CandidateRecord[] {
  return candidates
    .map(({ model, tail }, at): CandidateRecord => {
      const { counts, loss } = rule.standings[at];
      return {
        model: settings.models[model],
        tail,
        violationRate: orNull(counts.violations / counts.days),
        tickLoss: orNull(loss / counts.days),
        passes: counts.days < leastDaysToTell(level) ? null : !rule.faultOf(at),
      };
    })
    .sort((one, other) => (one.tickLoss ?? 0) - (other.tickLoss ?? 0));
}

/** The rule's record at one horizon. @param candidates best first */
function coveragesOf(
  tested: TestedDays,
  predictive: Predictive,
  candidates: readonly CandidateRecord[],
  record: TailRecorder,
): SeriesAssessment['backtest'] {
  const { history, terms } = predictive;
  const { horizon, levels } = terms;
  const scored = { forecasts: history.tomorrow, scored: history.tomorrow, realized: history.nextReturns };
  const leaders = [...new Set(candidates.map(({ model }) => model))];
  const forecasters = leaders.map((id) => modelForecaster(history, scored, history.settings.models.indexOf(id)));
  // Over several days, each one that is tried costs a simulation at every origin.
  const searchAt = alternativesAmong(predictive, forecasters, [], horizon > 1 ? 1 : undefined, record);
  const alternativeAt = (level: number): Alternative | null => {
    if (horizon > 1 || level !== lowestLevelOf(levels)) return searchAt(level);
    const best = candidates.find(({ passes }) => passes);
    return best ? { model: best.model, tail: best.tail, violationRate: best.violationRate ?? 0 } : null;
  };
  return levels.map((level) => {
    const coverage = coverageOf(tested, level, horizon);
    const { days, violationRate } = coverage;
    return days < leastDaysToTell(level, horizon)
      ? { level, days, violationRate, passes: null, horizon }
      : { ...withAlternative(coverage, alternativeAt), horizon };
  });
}

export interface Assessed {
  readonly history: History;
  readonly terms: RiskTerms;
  readonly record: RuleRecord;
  readonly assessment: SeriesAssessment;
}

function assessRecord(track: TrackRecord, history: History, record: RuleRecord, totals: RuleTotals): SeriesAssessment {
  const { terms } = track;
  const [level, last] = [lowestLevelOf(terms.levels), history.nextReturns.length - 1];
  const tested = totals.horizons.map(testedDaysOf);
  const candidates = candidateRecords(history, record, level);
  const backtest = record.candidates[0].predictives.flatMap((predictive, at) =>
    coveragesOf(tested[at], predictive, candidates, ({ id }, tails) =>
      track.tested(id, tails, predictive.terms.horizon),
    ),
  );
  const place = terms.levels.indexOf(level);
  const { days, violationRate, passes, fault } = backtest[place];
  const hits = tested[0].transforms.map((transform) => (transform < level ? 1 : 0));

  const chosen = record.choices[last] < 0 ? undefined : record.candidates[record.choices[last]];
  const risks = chosen?.predictives.map((predictive) => ({ predictive, risk: predictive.riskAt(chosen, last) })) ?? [];
  const [scale, variance] = [
    describeScale(history, terms, true),
    chosen ? history.tomorrow.variances[chosen.model][last] : NaN,
  ];
  const { portfolio } = history.view;
  const facts: Omit<SeriesAssessment, 'verdict' | 'candidates'> = {
    series: history.series,
    origin: history.originAt(last),
    model: chosen ? history.models[chosen.model].id : null,
    tail: chosen?.tail ?? null,
    passes,
    ...(fault && { fault }),
    violationRate,
    days,
    ...scale,
    volatility: orNull(Math.sqrt(variance)),
    annualVolatility: orNull(Math.sqrt(variance * scale.daysPerYear)),
    risk: risks.flatMap(({ predictive, risk }) =>
      risk.map(({ level: own, ...rest }) => ({ level: own, horizon: predictive.terms.horizon, ...rest })),
    ),
    tickLoss: orNull(totals.loss / hits.length),
    kupiec: kupiec(hits, level),
    independence: christoffersenIndependence(hits),
    backtest,
    warnings: [
      ...(chosen ? warningsAbout(history, terms, chosen.model) : []),
      ...(risks[0]?.predictive.amount === undefined ? (portfolio?.warnings ?? []) : []),
    ],
    ...(portfolio &&
      chosen && {
        portfolio: {
          assets: portfolio.assets,
          weights: [...(history.view.holdingsAt?.(last) ?? [])],
          tailShares: risks.flatMap(({ predictive, risk }) => assetSharesOf(predictive, chosen, risk)),
        },
      }),
  };
  return { ...facts, verdict: verdictOf({ ...facts, candidates }, level, history.settings.window), candidates };
}

/** `risk` gives its answer and then draws it. Only a lone series is kept, as each has its whole history. */
const latest = new WeakMap<Manifest, Assessed>();

const isWhole = ({ history, record }: Assessed): boolean => history.first === 0 && record.risk.at(0) !== undefined;

const keyOf = (terms: RiskTerms): string => JSON.stringify({ ...terms, simd: undefined });

/** Goes on from the checkpoint, so the history and the record may be of the recent origins only. */
export function assessRecent(track: TrackRecord): Assessed {
  const { store, index, terms } = track;
  const { history, record, totals } = continueRule(track);
  const assessment = assessRecord(track, history, record, totals);
  const assessed = { history, terms, record, assessment: { ...assessment, ...endingOf(store, index) } };
  if (store.manifest.series.length === 1 && isWhole(assessed)) latest.set(store.manifest, assessed);
  return assessed;
}

/** With every day's choice. The answer goes on from the checkpoint, and the choices take no simulation. */
export function assessWithChoices(store: RunStore, index: number, terms: RiskTerms): Assessed {
  const known = latest.get(store.manifest);
  const recent =
    known && keyOf(known.terms) === keyOf(terms) ? known : assessRecent(new TrackRecord(store, index, terms));
  if (isWhole(recent)) return recent;
  const history = readHistory(store, index, terms);
  return { ...recent, history, record: recordRule(history, { ...terms, horizon: 1 }) };
}

/** The terms that the run was made with, and any changes. The run must be one that `risk` made. */
export function termsOfRule(store: RunStore, changes: RiskOptions & { readonly horizon?: number } = {}): RiskTerms {
  if (!store.manifest.risk) throw new InputError('the run has no rule, as it was made by sweep and not by risk');
  const { levels, horizon, paths, seed } = rememberedFor(store);
  const stored = definedIn({ levels, horizon, ...(changes.horizon !== 1 && { paths, seed }) });
  return checkRuleTerms(store.settings, { ...stored, ...withStoredPosition(store, changes) });
}

export function checkRuleTerms(
  settings: Manifest['settings'],
  options: RiskOptions & { readonly horizon?: number },
): RiskTerms {
  if (options.tail !== undefined) throw new InputError('the rule of this run chooses the tail, so none can be given');
  // A candidate whose window is too short for a level is left out, and refuses nothing.
  const terms = checkRiskTerms(settings, options, false);
  if (terms.levels.some((level) => level >= 0.5))
    throw new InputError('a level here is the chance of a loss past the VaR, such as 0.01 for the 99% VaR');
  if (formOfWeights(terms.weights) === 'percentages')
    throw new InputError(
      'the weights sum to 100, so they may be percentages or money: write 60% or 0.6 for a share, or amounts in a smaller unit',
    );
  return terms;
}
