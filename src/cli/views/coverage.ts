// What is said beside a VaR that has failed its backtest.
import type { Alternative, Coverage } from '../../index.js';
import { formatCount, formatDecimals, formatDigits, formatPercent } from '../text.js';

export const hasFailed = (coverage: Coverage | undefined): boolean => coverage?.passes === false;

export const formatRate = (rate: number | null | undefined): string =>
  formatDecimals(typeof rate === 'number' ? 100 * rate : null, 2);

export const verdictText = (passes: boolean | null): string =>
  passes === null ? 'too short' : passes ? 'passes' : 'FAILS';

/** The space keeps the digits of a column in line. */
export const markedVar = (value: number | null | undefined, coverage: Coverage | undefined): string =>
  formatDigits(value, 4) + (typeof value === 'number' && hasFailed(coverage) ? '!' : ' ');

export const FAILED_MARK =
  'A VaR marked ! has failed its backtest: its violations were too many, too few or clustered, or it was often missing. volsweep backtest has the tests.';

const flagsOf = ({ model, tail }: Alternative): string =>
  `--model ${model}${tail === 'model' ? '' : ` --tail ${tail}`}`;

export const describeAlternative = (level: number, alternative: Alternative | null | undefined): string =>
  alternative
    ? `At ${formatPercent(level)}, ${flagsOf(alternative)} passes, violated ${formatDecimals(100 * alternative.violationRate, 2)}% of the time.`
    : `At ${formatPercent(level)}, no choice that was tried passes. volsweep backtest --tail fhs tests every model, and volsweep risk tries others.`;

/** One for each level that has failed among them. */
export function describeAlternatives(backtests: readonly Coverage[]): string[] {
  const failed = new Map(backtests.filter(hasFailed).map(({ level, alternative }) => [level, alternative]));
  return [...failed].map(([level, alternative]) => describeAlternative(level, alternative));
}

/** For a table of series, a line for each that has a failed VaR. */
export const listAlternatives = (series: string, backtest: readonly Coverage[]): string[] => {
  const parts = backtest
    .filter(hasFailed)
    .map(
      ({ level, alternative }) =>
        `at ${formatPercent(level)}, ${alternative ? flagsOf(alternative) : 'none that was tried'}`,
    );
  return parts.length > 0 ? [`What passes for ${series}: ${parts.join('; ')}.`] : [];
};

export const describeFailures = (model: string, backtest: readonly Coverage[]): string[] =>
  backtest
    .filter(hasFailed)
    .map(
      ({ level, violationRate, days, fault, alternative }) =>
        `The ${formatPercent(level)} VaR of ${model} has failed its backtest, for ${fault}. It was violated on ${formatDecimals(100 * (violationRate ?? 0), 2)}% of ${formatCount(days)} days. ${describeAlternative(level, alternative)}`,
    );
