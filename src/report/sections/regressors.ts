// For a run whose models are subsets of some regressors: which of them the strategies include.
import { hasRegressor } from '../../models/regressors.js';
import type { Ranked } from '../../results/rank.js';
import { PALETTE } from '../chart-data.js';
import { chart, timeAxis } from '../chart.js';
import type { Detail } from '../findings.js';
import { percent } from '../format.js';
import { markup, note, section, type Content } from '../markup.js';
import { numberColumn, table } from '../table.js';
import { combinedWeight } from './selection.js';

const inclusion = ({ usage }: Ranked, regressor: string): number =>
  Object.entries(usage?.models ?? {}).reduce((sum, [id, share]) => sum + (hasRegressor(id, regressor) ? share : 0), 0);

export function regressors(detail: Detail, names: readonly string[] = []): Content {
  const { paths, strategy, ranking } = detail;
  if (names.length === 0 || !strategy) return undefined;
  const charts = names.map((name) => {
    const values = combinedWeight(
      detail,
      [...paths.weights.keys()].filter((id) => hasRegressor(id, name)),
    );
    return chart(name, '', {
      ...timeAxis(paths.origins),
      yLabel: 'Weight (%)',
      small: true,
      traces: [{ label: name, colour: PALETTE[0], shape: 'stack', values }],
    });
  });
  return section(
    'Regressor inclusion',
    note(
      `The mean weight of the models that have each regressor, and below it that weight under ${strategy}, day by day.`,
    ),
    table<Ranked>(
      'Regressor inclusion',
      [
        { title: 'Strategy', show: ({ model }) => model },
        ...names.map((name) => numberColumn(name, (row: Ranked) => inclusion(row, name), percent)),
      ],
      ranking.ranking.filter(({ usage }) => usage),
    ),
    markup`<div class="multiples">${charts}</div>`,
  );
}
