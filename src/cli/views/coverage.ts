// What is said beside a VaR that has failed its backtest.
import type { Coverage } from '../../index.js';
import { formatCount, formatDecimals, formatDigits, formatPercent } from '../text.js';

export const hasFailed = (coverage: Coverage | undefined): boolean => coverage?.passes === false;

/** The space keeps the digits of a column in line. */
export const markedVar = (value: number | null | undefined, coverage: Coverage | undefined): string =>
  formatDigits(value, 4) + (typeof value === 'number' && hasFailed(coverage) ? '!' : ' ');

export const FAILED_MARK =
  'A VaR marked ! has failed its backtest: its violations were too many, too few or clustered, or it was often missing. volsweep backtest has the tests.';

export const describeFailures = (model: string, backtest: readonly Coverage[]): string[] =>
  backtest
    .filter(hasFailed)
    .map(
      ({ level, violationRate, days }) =>
        `The ${formatPercent(level)} VaR of ${model} has failed its backtest. It was violated on ${formatDecimals(100 * (violationRate ?? 0), 2)}% of ${formatCount(days)} days.`,
    );
