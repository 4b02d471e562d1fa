// Where a VaR has failed its backtest, a choice that passes.
import type { Forecaster } from '../select/forecasters.js';
import type { Predictive } from './predictive.js';
import { coverageOf, recordTails, type Alternative, type Coverage, type TestedDays } from './risk-record.js';
import { findTailFault, type Tail } from './risk-terms.js';

/** Each costs a filter at every origin. When so many leaders fail with every tail, the others seldom do better. */
const MOST_MODELS_TRIED = 3;
/** The likeliest to pass is first. */
const TAILS_TRIED: readonly Tail[] = ['fhs', 'evt', 'model'];

/** Gives a forecaster's record with each of some tails. */
export type TailRecorder = (forecaster: Forecaster, tails: readonly Tail[]) => TestedDays[];

interface Trial {
  readonly forecaster: Forecaster;
  readonly tails: readonly Tail[];
  /** For each of those, once it has been made. */
  records?: readonly TestedDays[];
}

/**
 * Gives, for a level, the first of the forecasters that passes, or else one of the leading models with another tail.
 * @param forecasters best first
 * @param known the records of those that have been tested on these terms, in the same order, or that all have `failed`
 */
export function alternativesAmong(
  predictive: Predictive,
  forecasters: readonly Forecaster[],
  known: readonly TestedDays[] | 'failed',
  mostModels = MOST_MODELS_TRIED,
  record: TailRecorder = (forecaster, tails) => recordTails(predictive, forecaster, tails),
): (level: number) => Alternative | null {
  const { history, terms } = predictive;
  const entries = forecasters
    .map((forecaster, at) => ({ forecaster, tested: known === 'failed' ? undefined : known.at(at) }))
    .filter(({ forecaster }) => (forecaster.variances.at(-1) ?? NaN) > 0);
  const leaders = entries.filter(({ forecaster }) => forecaster.kind === 'model').slice(0, mostModels);
  const trials: Trial[] = [
    ...entries.flatMap(({ forecaster, tested }) =>
      tested ? [{ forecaster, tails: [terms.tail], records: [tested] }] : [],
    ),
    ...leaders.flatMap(({ forecaster, tested }) => {
      const tails = TAILS_TRIED.filter((tail) => tail !== terms.tail || !(tested || known === 'failed'));
      // Over several days, each tail has paths of its own, and is worth them only if the last has failed.
      return terms.horizon > 1 ? tails.map((tail) => ({ forecaster, tails: [tail] })) : [{ forecaster, tails }];
    }),
  ];
  const found = new Map<number, Alternative | null>();
  const search = (level: number): Alternative | null => {
    for (const trial of trials) {
      const { forecaster } = trial;
      const model = history.settings.models.indexOf(forecaster.id);
      const reaches = (tail: Tail, levels: readonly number[]): boolean =>
        model < 0 || !findTailFault(history.settings, model, tail, levels);
      const tails = trial.tails.filter((tail) => reaches(tail, []));
      trial.records ??= record(forecaster, tails);
      for (const [at, tail] of tails.entries()) {
        const { passes, violationRate } = coverageOf(trial.records[at], level, terms.horizon);
        if (passes && violationRate !== null && (terms.horizon > 1 || reaches(tail, [level])))
          return { model: forecaster.id, tail, violationRate };
      }
    }
    return null;
  };
  return (level) => (found.has(level) ? found : found.set(level, search(level))).get(level) ?? null;
}

export const withAlternative = (coverage: Coverage, alternativeAt: (level: number) => Alternative | null): Coverage =>
  coverage.passes === false ? { ...coverage, alternative: alternativeAt(coverage.level) } : coverage;
