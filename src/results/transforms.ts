// Where each return fell in the distribution that was forecast for it, and whether the VaR held.
import { passesCoverage } from '../evaluate/coverage.js';
import { countGaps, coveredOrigins, hasEnoughForecasts, originsWithOutcome, rangeOf } from '../evaluate/sample.js';
import { blend, mixtureAt, type Forecaster } from '../select/forecasters.js';
import { mixtureCdf } from '../statistics/mixture.js';
import { sum } from '../statistics/sums.js';
import type { History } from './history.js';
import { orNull } from './loss-ranking.js';

export interface TestedDays {
  readonly origins: Int32Array;
  /** The probability of a lower return. Where there was no forecast, it is the least that any stand-in gave. */
  readonly transforms: Float64Array;
  /** The days without a forecast. If they are too many, they are not tested, and the VaR does not pass. */
  readonly missing: number;
  readonly hasEnough: boolean;
}

/** Gives the days on which a forecaster's VaR is tested. Each model's transforms are worked out once. */
export function testedDaysIn(history: History): (forecaster: Forecaster) => TestedDays {
  const { nextReturns, tomorrow, models, averagesDeviations } = history;
  const known: Float64Array[] = [];
  const transformOf = (model: number, origin: number): number => {
    const own = (known[model] ??= new Float64Array(nextReturns.length).fill(NaN));
    if (Number.isNaN(own[origin]) && tomorrow.variances[model][origin] > 0)
      own[origin] = history
        .distributionOf(model, origin)
        .cdf((nextReturns[origin] - tomorrow.means[model][origin]) / Math.sqrt(tomorrow.variances[model][origin]));
    return own[origin];
  };
  const range = rangeOf(models.length, transformOf);

  return (forecaster) => {
    const { variances, allocation, warmUp } = forecaster;
    const days = originsWithOutcome(nextReturns, warmUp);
    const covered = coveredOrigins(tomorrow.variances, days);
    const hasEnough = hasEnoughForecasts(countGaps(variances, covered), covered.length);
    const under = (origin: number, day: number): number =>
      mixtureCdf(mixtureAt(history, forecaster, origin), nextReturns[day]);
    const all = new Float64Array(nextReturns.length).fill(NaN);
    let latest = -1;
    for (const origin of days) {
      if (variances[origin] > 0) {
        latest = origin;
        all[origin] = averagesDeviations
          ? under(origin, origin)
          : Math.min(
              1,
              blend(allocation(origin), (model) => transformOf(model, origin)),
            );
      } else if (hasEnough) {
        const [others, own] = [range(origin)[0], latest < 0 ? NaN : under(latest, origin)];
        all[origin] = own < others || Number.isNaN(others) ? own : others;
      }
    }
    const origins = days.filter((origin) => !Number.isNaN(all[origin]));
    const transforms = Float64Array.from(origins, (origin) => all[origin]);
    return { origins, transforms, missing: countGaps(variances, days), hasEnough };
  };
}

/** How a VaR has held so far. */
export interface Coverage {
  readonly level: number;
  readonly days: number;
  /** Both are null until a VaR has been followed by a return. */
  readonly violationRate: number | null;
  /** Whether `backtest` passes it. */
  readonly passes: boolean | null;
}

/** Without the quantiles, which take most of a backtest's time. */
export function coverageOf({ transforms, hasEnough }: TestedDays, level: number): Coverage {
  const hits = transforms.map((transform) => (transform < level ? 1 : 0));
  const days = hits.length;
  const passes = days === 0 ? null : hasEnough && passesCoverage(hits, level);
  return { level, days, violationRate: orNull(sum(hits) / days), passes };
}
