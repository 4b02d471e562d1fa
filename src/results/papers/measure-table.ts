// Lilla's Table 1: the returns and realized measures that her models are fitted to.
import { columnOf, hasColumn } from '../../models/dataset.js';
import type { Sample } from '../../models/design.js';
import { percentMeasure, percentReturns } from '../../models/realized.js';
import { momentsOf } from '../../statistics/description.js';
import { orNull } from '../loss-ranking.js';
import type { TableBody } from './table.js';

const STATISTICS = ['mean', 's.d.', 'skewness', 'kurtosis', 'min', 'max'];

/** In the order of `STATISTICS`. */
function statisticsOf(values: Float64Array): number[] {
  const { mean, variance, skewness, kurtosis } = momentsOf(values);
  const sorted = values.toSorted();
  return [mean, Math.sqrt(variance), skewness, kurtosis, sorted[0], sorted[sorted.length - 1]];
}

/** Those of the paper's columns that the sample has. Without units, its measures have not been checked. */
function variablesOf(sample: Sample): Map<string, Float64Array> {
  const returns = percentReturns(sample);
  const variables = new Map([['return', returns]]);
  if (!sample.units) return variables;
  if (hasColumn(sample, 'rv')) {
    const rv = percentMeasure(sample, 'rv');
    variables
      .set(
        'return/√rv',
        returns.map((value, day) => value / Math.sqrt(rv[day])),
      )
      .set('rv', rv);
    if (hasColumn(sample, 'bv')) {
      const bv = percentMeasure(sample, 'bv');
      variables.set('bv', bv).set(
        'jump',
        rv.map((value, day) => Math.max(value - bv[day], 0)),
      );
    }
  }
  if (hasColumn(sample, 'range'))
    variables.set(
      'range',
      columnOf(sample, 'range').map((range) => range ** 2 / (4 * Math.LN2)),
    );
  return variables;
}

export function measureStatistics(sample: Sample): TableBody {
  const variables = variablesOf(sample);
  const columns = [...variables.values()].map(statisticsOf);
  const subject = sample.units ? 'Returns in percent and variances in percent squared' : 'Returns in their own units';
  return {
    title: `${subject}, over ${sample.returns.length} days`,
    columns: ['statistic', ...variables.keys()],
    rows: STATISTICS.map((name, at) => [name, ...columns.map((values) => orNull(values[at]))]),
  };
}
