// Pesaran and Zaffaroni's Tables 2 and 3: each asset by itself, over all the days.
import { parameterNames } from '../../../kernels/model.js';
import type { Series } from '../../data/series.js';
import { describeWindow, factorsToDataUnits, toReported } from '../../fit/scaling.js';
import { maximize } from '../../fit/single.js';
import { returnsCandidates, returnsDataset } from '../../models/returns/models.js';
import { DegeneracyScreen } from '../../models/returns/screen.js';
import { momentsOf } from '../../statistics/description.js';
import { ljungBox } from '../../statistics/ljung-box.js';
import { mean } from '../../statistics/sums.js';
import { orNull } from '../loss-ranking.js';
import type { TableBody } from './table.js';

/** As in the paper. */
const LJUNG_BOX_LAGS = 20;

export function assetStatistics(assets: readonly Series[]): TableBody {
  return {
    title: `The assets' returns over ${assets[0].returns.length} days, with Ljung-Box tests of ${LJUNG_BOX_LAGS} lags`,
    columns: ['asset', 'mean', 's.d.', 'skewness', 'kurtosis', 'Ljung-Box', 'Ljung-Box p'],
    rows: assets.map(({ name, returns }) => {
      const { mean: average, variance, skewness, kurtosis } = momentsOf(Float64Array.from(returns));
      const test = ljungBox(returns, LJUNG_BOX_LAGS);
      const moments = [average, Math.sqrt(variance), skewness, kurtosis].map(orNull);
      return [name, ...moments, test?.statistic ?? null, test?.pValue ?? null];
    }),
  };
}

/** The likelihood is flat in nu, whose fourth digit is printed. */
const TOLERANCE = 1e-9;

/** A table's columns for one model: each parameter's estimate for each asset, NaN where the fit fails. */
function estimatesOf(id: string, assets: readonly Series[], failures: string[]): number[][] {
  const candidates = returnsCandidates([id]);
  const [{ model }] = candidates;
  const screen = new DegeneracyScreen(candidates, true);
  const fit = (asset: Series): number[] | string => {
    const dataset = returnsDataset(asset, [id]);
    const window = describeWindow(dataset, 0, asset.returns.length);
    if (typeof window === 'string') return window;
    const result = maximize(candidates, dataset, window, { screen, tolerance: TOLERANCE });
    if (result.status === 'failed') return result.reason;
    return toReported(model, result.maximum.position, factorsToDataUnits(window));
  };
  const fits = assets.map((asset) => {
    const found = fit(asset);
    if (typeof found === 'string') failures.push(`${id} failed for ${asset.name}: ${found}`);
    return found;
  });
  return parameterNames(model).map((_, at) => fits.map((found) => (typeof found === 'string' ? NaN : found[at])));
}

export function assetEstimates(assets: readonly Series[]): TableBody {
  const failures: string[] = [];
  const columns = ['zero-garch-p1q1', 'zero-garch-p1q1-t'].flatMap((id) => estimatesOf(id, assets, failures));
  return {
    title: ['GARCH(1,1) of each asset with no mean, under normal and Student t errors', ...failures].join('. '),
    columns: ['asset', 'omega', 'alpha1', 'beta1', 't omega', 't alpha1', 't beta1', 't nu'],
    rows: [
      ...assets.map(({ name }, at) => [name, ...columns.map((values) => orNull(values[at]))]),
      ['mean', ...columns.map((values) => orNull(mean(values.filter(Number.isFinite))))],
    ],
  };
}
