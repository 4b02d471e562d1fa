// The library's `describe`: Brownlees and Gallo's descriptive tables of realized volatility.
import { toSeries, type SeriesInput } from '../../data/named.js';
import { checkOptionNames } from '../../options.js';
import { realizedVolatility, regressorNamed } from '../../spaces/mem/subsets.js';
import { prepare, type MeasureOptions } from '../../spaces/prepare.js';
import { percentReturns } from '../../spaces/realized.js';
import type { Choice } from '../../spaces/spaces.js';
import { correlogram, momentsOf, partialCorrelation } from '../../statistics/description.js';
import { normalLaw } from '../../statistics/laws.js';
import { orNull } from '../standings.js';
import type { PaperTable } from './table.js';

export type DescribeOptions = Pick<Choice, 'regressors'> & Pick<MeasureOptions, 'rvUnits'>;

export interface Description {
  readonly tables: readonly PaperTable[];
  /** What was assumed about the data. */
  readonly notes: readonly string[];
}

export function describe(data: SeriesInput, options: DescribeOptions = {}): Description {
  checkOptionNames(options, ['regressors', 'rvUnits']);
  const {
    samples: [sample],
    design,
    notices,
  } = prepare([toSeries(data)], { ...options, space: 'mem32' }, true);
  const volatility = realizedVolatility(sample);
  const standardized = percentReturns(sample).map((value, day) => value / volatility[day]);
  const { plain, partial } = correlogram(volatility, 20);
  const [level, shape] = [momentsOf(volatility), momentsOf(standardized)];
  const below = (tail: number): number =>
    (100 * standardized.filter((z) => z < normalLaw.quantile(tail)).length) / standardized.length;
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
