// The library's `describe`: the papers' tables on their data, which need no run.
import { asList, toSeries, type SeriesInput } from '../../data/named.js';
import type { Series } from '../../data/series.js';
import { InputError } from '../../errors.js';
import { checkOptionNames, oneOf } from '../../options.js';
import { realizedVolatility, regressorNamed } from '../../models/mem/subsets.js';
import { prepare } from '../../models/prepare.js';
import type { DesignOptions } from '../../models/preparation.js';
import { percentReturns } from '../../models/realized.js';
import type { ModelChoice } from '../../models/spaces/choice.js';
import { correlogram, momentsOf, partialCorrelation } from '../../statistics/description.js';
import { normalDistribution } from '../../statistics/distributions.js';
import { orNull } from '../loss-ranking.js';
import { assetEstimates, assetStatistics } from './asset-tables.js';
import { measureStatistics } from './measure-table.js';
import type { PaperTable } from './table.js';

const SPACES = ['mem32', 'hf16', 'multi63'] as const;

export interface DescribeOptions extends Pick<ModelChoice, 'regressors'>, Pick<DesignOptions, 'rvUnits'> {
  /** The space whose paper the tables are from. Default `mem32`. */
  readonly space?: (typeof SPACES)[number];
}

export interface Description {
  readonly tables: readonly PaperTable[];
  /** What was assumed about the data. */
  readonly notes: readonly string[];
}

/** Brownlees and Gallo's Tables 1, 2 and 7. */
function describeVolatility(series: Series, options: DescribeOptions): Description {
  const {
    samples: [sample],
    design,
    notices,
  } = prepare([series], { ...options, space: 'mem32' }, true);
  const volatility = realizedVolatility(sample);
  const standardized = percentReturns(sample).map((value, day) => value / volatility[day]);
  const { plain, partial } = correlogram(volatility, 20);
  const [level, shape] = [momentsOf(volatility), momentsOf(standardized)];
  const below = (tail: number): number =>
    (100 * standardized.filter((z) => z < normalDistribution.quantile(tail)).length) / standardized.length;
  const listed = (
    table: number,
    title: string,
    heading: string,
    values: Readonly<Record<string, number>>,
  ): PaperTable => ({
    series: sample.name,
    table,
    title,
    columns: [heading, 'value'],
    rows: Object.entries(values).map(([name, value]) => [name, orNull(value)]),
  });
  const given = volatility.subarray(0, -1);
  const links = (design.regressors ?? []).map((name) => [
    name,
    partialCorrelation(volatility.subarray(1), regressorNamed(name).values(sample).subarray(0, -1), given),
  ]);
  const tables = [
    listed(1, `Realized volatility in percent, over ${volatility.length} days`, 'statistic', {
      mean: level.mean,
      's.d.': Math.sqrt(level.variance),
      'ACF 1': plain[0],
      'ACF 5': plain[4],
      'ACF 20': plain[19],
      'PACF 5': partial[4],
      'PACF 20': partial[19],
    }),
    listed(
      2,
      "Its partial correlation with yesterday's regressors, given yesterday's volatility",
      'regressor',
      Object.fromEntries(links),
    ),
    listed(7, 'Returns over realized volatility', 'statistic', {
      variance: shape.variance,
      skewness: shape.skewness,
      kurtosis: shape.kurtosis,
      '% below the normal 1% quantile': below(0.01),
      '% below the normal 5% quantile': below(0.05),
      'ACF 1 of squares': correlogram(
        standardized.map((z) => z * z),
        1,
      ).plain[0],
      'Jarque-Bera p': shape.normality,
    }),
  ];
  return { tables, notes: notices.map(({ message }) => message) };
}

/** Lilla's Table 1. */
function describeMeasures(series: Series, { rvUnits }: DescribeOptions): Description {
  // The plainest regression settles the units. The table also shows columns that it does not use.
  const { samples, notices } = prepare([series], { models: ['har'], rvUnits }, false);
  return {
    tables: [{ series: series.name, table: 1, ...measureStatistics({ ...series, units: samples[0].units }) }],
    notes: notices.map(({ message }) => message),
  };
}

/** Pesaran and Zaffaroni's Tables 2 and 3. */
function describeAssets(all: readonly Series[], { rvUnits }: DescribeOptions): Description {
  const { samples, design } = prepare(all, { space: 'multi63', rvUnits }, false);
  const assets = (design.assets ?? []).flatMap((asset) => all.filter(({ name }) => name === asset));
  const series = samples[0].name;
  return {
    tables: [
      { series, table: 2, ...assetStatistics(assets) },
      { series, table: 3, ...assetEstimates(assets) },
    ],
    notes: [],
  };
}

/** @param data one series or, for `multi63`, a list of assets */
export function describe(data: SeriesInput | readonly SeriesInput[], options: DescribeOptions = {}): Description {
  checkOptionNames(options, ['space', 'regressors', 'rvUnits']);
  const space = oneOf('the space to describe', options.space ?? 'mem32', SPACES);
  if (space !== 'mem32' && options.regressors !== undefined) throw new InputError('regressors are for the space mem32');
  const all = asList(data).map(toSeries);
  if (space === 'multi63') return describeAssets(all, options);
  if (all.length > 1) throw new InputError(`the tables of ${space} are of one series, not of ${all.length}`);
  return space === 'hf16' ? describeMeasures(all[0], options) : describeVolatility(all[0], options);
}
