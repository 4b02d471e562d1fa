// Each asset's share of a portfolio's VaR and shortfall, from the last origin: what it contributes, on average, when the
// portfolio's return is at its VaR, and when it is past it.
import type { Forecaster } from '../select/forecasters.js';
import { mixtureCdf } from '../statistics/mixture.js';
import { sum } from '../statistics/sums.js';
import type { Predictive } from './predictive.js';
import type { Risk } from './risk.js';

/** A value for each asset. Shares sum to one, and a hedge's is negative. */
export interface AssetShares {
  readonly level: number;
  readonly horizon: number;
  readonly varShares: readonly number[];
  readonly esShares: readonly number[];
  /** For a position: those shares of the losses in money. */
  readonly varAmounts?: readonly number[];
  readonly esAmounts?: readonly number[];
}

type Shares = Readonly<Record<'varShares' | 'esShares', readonly number[]>>;

/** No scenario is exactly at the VaR. So its shares are of those within half the tail's count of it, and at least of this many on each side. */
const LEAST_NEIGHBOURS = 2;

/** @param contributions for each asset, in each scenario */
function fromScenarios(contributions: readonly Float64Array[], sign: number): (quantile: number) => Shares {
  const totals = contributions[0].map((_, at) => sign * sum(contributions.map((values) => values[at])));
  const order = Int32Array.from(totals.keys()).sort((one, other) => totals[one] - totals[other]);
  const sharesIn = (scenarios: Int32Array): number[] => {
    const parts = contributions.map((values) => scenarios.reduce((total, at) => total + values[at], 0));
    return parts.map((part) => part / sum(parts));
  };
  return (quantile) => {
    const count = Math.max(1, totals.filter((total) => total <= quantile).length);
    const reach = Math.max(LEAST_NEIGHBOURS, count >> 1);
    return {
      varShares: sharesIn(order.subarray(Math.max(0, count - reach), count + reach)),
      esShares: sharesIn(order.subarray(0, count)),
    };
  };
}

function sharesOfModel(predictive: Predictive, model: number, origin: number): (quantile: number) => Shares {
  const { history, terms, sign } = predictive;
  const { first, row } = history.fits.rowsOf(origin);
  const scenarios =
    terms.horizon > 1
      ? predictive.simulate(model, origin, true)?.contributions
      : terms.tail === 'model'
        ? undefined
        : history.fits.filteredAt(model, origin).replayedAssets?.(first, row);
  if (scenarios) return fromScenarios(scenarios, sign);
  // Under the normal and Student's t, both are the shares of the variance.
  const shares = history.view.assetRisk?.([{ model, weight: 1 }]).riskShares ?? [];
  return () => ({ varShares: shares, esShares: shares });
}

/** In a strategy, each model counts by the chance that a violation is its own. */
export function assetSharesOf(
  predictive: Predictive,
  forecaster: Pick<Forecaster, 'allocation'>,
  risk: readonly Risk[],
): AssetShares[] {
  const origin = predictive.outcomes.length - 1;
  const mixture = predictive.mixtureOf(forecaster, origin);
  const ofModels = predictive.sharesOf(forecaster, origin).map(({ model }) => sharesOfModel(predictive, model, origin));
  return risk.flatMap(({ level, var: quantile, varAmount, esAmount }) => {
    if (quantile === null) return [];
    const [chances, all] = [
      mixture.map((component) => mixtureCdf([component], quantile)),
      ofModels.map((sharesAt) => sharesAt(quantile)),
    ];
    const blended = (name: keyof Shares): number[] =>
      all[0][name].map((_, asset) => sum(all.map((shares, at) => chances[at] * shares[name][asset])) / sum(chances));
    const [varShares, esShares] = [blended('varShares'), blended('esShares')];
    // At a level where the portfolio neither gains nor loses, there is nothing to share.
    if (![...varShares, ...esShares].every(Number.isFinite)) return [];
    const amounts = typeof varAmount === 'number' &&
      typeof esAmount === 'number' && {
        varAmounts: varShares.map((share) => share * varAmount),
        esAmounts: esShares.map((share) => share * esAmount),
      };
    return [{ level, horizon: predictive.terms.horizon, varShares, esShares, ...amounts }];
  });
}
