// Value-at-Risk and expected shortfall. Both are returns, so they are negative in the lower tail.
import { mixtureQuantile, type Component } from '../statistics/mixture.js';
import { meanOverTail, meanTailLoss, mixtureShortfall, type CurvedLoss } from '../statistics/tail-means.js';

export interface Risk {
  readonly level: number;
  /** The days whose returns are summed, if they are more than one. */
  readonly horizon?: number;
  readonly var: number | null;
  readonly es: number | null;
  /** Over several days: the standard errors that the simulation adds. Zero where none was needed. */
  readonly varError?: number | null;
  readonly esError?: number | null;
  /** For a position: the losses in money, as positive numbers. */
  readonly varAmount?: number | null;
  readonly esAmount?: number | null;
}

export function riskOf(mixture: readonly Component[], level: number): Risk {
  if (mixture.length === 0) return { level, var: null, es: null };
  const quantile = mixtureQuantile(mixture, level);
  return { level, var: quantile, es: mixtureShortfall(mixture, level, quantile) };
}

/** The slope of the quantiles is measured over so many standard errors on each side. */
const SLOPE_ERRORS = 2;

/** The models of a strategy share their draws, so averaging them is not taken to lessen the error. */
export function simulationErrors(
  mixture: readonly Component[],
  risk: Risk,
  paths: number,
): Pick<Risk, 'varError' | 'esError'> {
  const { level, var: quantile, es } = risk;
  if (quantile === null || es === null) return { varError: null, esError: null };
  if (mixture.every(({ distribution }) => !distribution.values)) return { varError: 0, esError: 0 };
  const error = Math.sqrt((level * (1 - level)) / paths);
  const [low, high] = [
    Math.max(level - SLOPE_ERRORS * error, 1 / paths),
    Math.min(level + SLOPE_ERRORS * error, 1 - 1 / paths),
  ];
  const slope = (mixtureQuantile(mixture, high) - mixtureQuantile(mixture, low)) / (high - low);
  const squares = meanOverTail(
    mixture,
    level,
    quantile,
    (x) => (x - quantile) ** 2,
    () => 0,
  );
  return {
    varError: slope * error,
    esError: Math.sqrt(Math.max(0, squares - level * (es - quantile) ** 2) / (level * paths)),
  };
}

/** The shortfall is the mean of the losses, which is not the loss at the mean return. */
export function amountsOf(
  mixture: readonly Component[],
  { level, var: quantile }: Risk,
  loss: CurvedLoss | undefined,
): Pick<Risk, 'varAmount' | 'esAmount'> {
  if (quantile === null || !loss) return { varAmount: null, esAmount: null };
  return {
    varAmount: loss.valueAt(Math.max(quantile, loss.floor)),
    esAmount: meanTailLoss(mixture, level, quantile, loss),
  };
}
