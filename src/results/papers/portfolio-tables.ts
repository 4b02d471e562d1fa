// Pesaran and Zaffaroni's tables.
import type { DistributionOptions } from '../../models/view.js';
import { RANKING_DISTRIBUTIONS } from '../../models/portfolio/ranking.js';
import type { RankingDistribution } from '../../models/view.js';
import { mean } from '../../statistics/sums.js';
import type { RunStore } from '../../store/store.js';
import { jointSeries } from '../../models/portfolio/joint-series.js';
import { checkInterest } from '../backtest.js';
import { backtestSeries, type Tested } from '../series-backtest.js';
import { planComparison } from '../comparison.js';
import { readHistory } from '../history.js';
import { Predictive } from '../predictive.js';
import { USUAL_TERMS } from '../risk-terms.js';
import { orNull } from '../loss-ranking.js';
import { assetEstimates, assetStatistics } from './asset-tables.js';
import type { TableBody } from './table.js';

/** A thick average of all the models would only repeat `avg-all`. */
const strategiesFor = (modelCount: number): string[] => [
  ...['aic', 'bic', 'avg-aic', 'avg-bic'],
  ...[15, 32].filter((count) => count < modelCount).flatMap((count) => [`thick-aic-${count}`, `thick-bic-${count}`]),
  'avg-all',
];
const LEVELS = [0.01, 0.05];

function penalizedLikelihoods(store: RunStore, dist: RankingDistribution): TableBody {
  const { models, criteria, originAt, nextReturns } = readHistory(store, 0, { dist });
  const last = nextReturns.length - 1;
  return {
    title: `The log-likelihood under ${dist}, less the number of parameters`,
    columns: ['model', String(originAt(0)), String(originAt(last)), 'mean'],
    rows: models.map(({ id }, model) => {
      const values = criteria.aic[model].map((aic) => -aic / 2);
      return [id, ...[values[0], values[last], mean(values)].map((value) => orNull(Math.round(value)))];
    }),
  };
}

export function portfolioTables(
  store: RunStore,
  tables: readonly number[],
  { dist, weights }: DistributionOptions,
): TableBody[] {
  const strategies = strategiesFor(store.settings.models.length);
  let tested: { readonly distribution: RankingDistribution; readonly row: Tested }[] | undefined;
  const testedAt = (level: number): NonNullable<typeof tested> =>
    (tested ??= (dist ? [dist] : (Object.keys(RANKING_DISTRIBUTIONS) as RankingDistribution[])).flatMap(
      (distribution) => {
        const history = readHistory(store, 0, { dist: distribution, weights });
        const comparison = planComparison(store, { strategies }, 'named').assemble(history);
        const { results } = backtestSeries(
          new Predictive(history, { ...USUAL_TERMS, levels: LEVELS }),
          comparison,
          checkInterest(),
        );
        return strategies.flatMap((id) =>
          results.filter(({ model }) => model === id).map((row) => ({ distribution, row })),
        );
      },
    )).filter(({ row }) => row.level === level);
  const isDaily = typeof weights === 'string' && weights.startsWith('random-daily');
  const modelSet = isDaily ? ', with new random weights every day (Panel B)' : '';
  const builders: Record<number, () => TableBody> = {
    2: () => assetStatistics(jointSeries.seriesIn(store.readSeries(0), store.settings)),
    3: () => assetEstimates(jointSeries.seriesIn(store.readSeries(0), store.settings)),
    4: () => penalizedLikelihoods(store, dist ?? 't8'),
    5: () => ({
      title: `Violations of the portfolio's VaR${modelSet}`,
      columns: ['strategy', 'dist', 'level', 'rate', 'z', 'binomial p'],
      rows: LEVELS.flatMap(testedAt).map(({ distribution, row }) => [
        row.model,
        distribution,
        row.level,
        row.rate,
        row.z?.statistic ?? null,
        row.binomial?.pValue ?? null,
      ]),
    }),
    6: () => ({
      title: `Tests that the probability transforms are uniform${modelSet}`,
      columns: ['strategy', 'dist', 'Kuiper p', 'KS p'],
      rows: testedAt(LEVELS[0]).map(({ distribution, row }) => [
        row.model,
        distribution,
        row.kuiper?.pValue ?? null,
        row.kolmogorovSmirnov?.pValue ?? null,
      ]),
    }),
  };
  return tables.map((table) => builders[table]());
}
