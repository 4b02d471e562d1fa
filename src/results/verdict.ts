// The record of a rule, in plain sentences.
import { BASELINE_IDS } from '../models/benchmarks.js';
import { leastDaysToTell } from '../select/rule.js';
import { levelText } from './levels.js';
import type { CandidateRecord, SeriesAssessment } from './series-assessment.js';

type Facts = Omit<SeriesAssessment, 'verdict'>;

const count = (value: number): string => value.toLocaleString('en-US');
const rateText = (rate: number | null): string => `${(100 * (rate ?? 0)).toFixed(2)}%`;

export const choiceText = ({ model, tail }: Pick<CandidateRecord, 'model' | 'tail'>): string =>
  tail === 'model' ? model : `${model} with the tail ${tail}`;

function ofRule({ passes, fault, days, violationRate }: Facts, level: number, window: number): string {
  const least = leastDaysToTell(level);
  if (passes === null)
    return `The history is too short to tell whether this VaR can be trusted. A ${levelText(level)} VaR needs ${count(least)} tested days after a window of ${count(window)}, and there ${days === 1 ? 'is' : 'are'} ${count(days)}.`;
  const record = `Chosen each day from what was known then, the one-day ${levelText(level)} VaR was violated on ${rateText(violationRate)} of ${count(days)} days`;
  return passes
    ? `The VaR passes its backtest. ${record}, and not in clusters.`
    : `The VaR FAILS its backtest, for ${fault}, so take it as a rough guide. ${record}.`;
}

function ofCandidates({ passes, candidates, model, tail }: Facts): string[] {
  const passing = candidates.filter((candidate) => candidate.passes);
  if (passes === null || (passes && passing.length > 0)) return [];
  if (passing.length === 0)
    return [`None of the ${candidates.length} choices of a model and a tail passes over the whole history.`];
  if (passing[0].model === model && passing[0].tail === tail)
    return [
      `The latest choice does pass by itself, with hindsight: it was violated on ${rateText(passing[0].violationRate)} of days. What failed is the record of choosing.`,
    ];
  return [
    `With hindsight, ${passing.length} of the ${candidates.length} choices pass. The best of them is ${choiceText(passing[0])}, violated on ${rateText(passing[0].violationRate)} of days.`,
  ];
}

/** The other levels and horizons. */
function ofOthers({ backtest }: Facts, lowest: number): string[] {
  return backtest.flatMap(({ level, horizon, passes, fault, violationRate, alternative }) => {
    if (level === lowest && horizon === 1) return [];
    const name = `The ${horizon === 1 ? 'one' : horizon}-day ${levelText(level)} VaR`;
    const record = `violated ${horizon === 1 ? 'on' : 'in'} ${rateText(violationRate)} of ${horizon === 1 ? 'days' : 'periods'}`;
    const advice = alternative
      ? `With hindsight, that of ${choiceText(alternative)} passes.`
      : 'No leading choice passes either.';
    if (passes === false) return [`${name} FAILS for ${fault}: it was ${record}. ${advice}`];
    if (level !== lowest) return [];
    return passes
      ? [`${name} passes, ${record}.`]
      : [`${name} cannot be tested on fewer than ${count(leastDaysToTell(level, horizon))} periods.`];
  });
}

function ofBaselines({ candidates, tickLoss, passes }: Facts): string[] {
  const baselines = candidates.filter(({ model, tail }) => BASELINE_IDS.includes(model) && tail === 'model');
  if (passes === null || !tickLoss || baselines.length === 0) return [];
  const parts = baselines.map((baseline) => {
    const excess = Math.round(100 * ((baseline.tickLoss ?? 0) / tickLoss - 1));
    const loss =
      excess === 0 ? 'the same tick loss' : `a tick loss ${Math.abs(excess)}% ${excess > 0 ? 'higher' : 'lower'}`;
    return `${baseline.model} was violated on ${rateText(baseline.violationRate)}, with ${loss}`;
  });
  return [`Of the usual baselines, ${parts.join('; ')}.`];
}

export const verdictOf = (facts: Facts, level: number, window: number): string[] => [
  ofRule(facts, level, window),
  ...ofCandidates(facts),
  ...(facts.passes === null ? [] : ofOthers(facts, level)),
  ...ofBaselines(facts),
];
