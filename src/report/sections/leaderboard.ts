// Every model and strategy, in order of loss.
import type { Ranked } from '../../results/rank.js';
import type { Detail } from '../findings.js';
import { digits, probability, withDecimals } from '../format.js';
import { markup, note, section, type Content } from '../markup.js';
import { numberColumn, table, type ReportColumn } from '../table.js';

export function leaderboard(
  { ranking: { ranking }, forecast, benchmark }: Detail,
  target: string,
  unit: string,
): Content {
  if (ranking.length === 0) return undefined;
  const base = ranking.find(({ model }) => model === benchmark)?.loss;
  const volatilities = new Map(forecast.forecasts.map(({ model, volatility }) => [model, volatility]));
  const tagOf = ({ model, kind }: Ranked): string =>
    model === benchmark ? 'benchmark' : kind === 'strategy' ? kind : '';
  const columns: ReportColumn<Ranked>[] = [
    numberColumn('Rank', ({ rank }) => rank, String),
    { title: 'Model or strategy', show: (row) => [row.model, tagOf(row) && markup` <small>${tagOf(row)}</small>`] },
    { title: 'In set', show: ({ inConfidenceSet }) => (inConfidenceSet ? '✓' : '') },
    numberColumn('QLIKE', ({ loss }) => loss, withDecimals(4)),
    numberColumn('Less benchmark', ({ loss }) => (base === undefined ? null : loss - base), withDecimals(4)),
    numberColumn('MCS p', ({ mcsPValue }) => mcsPValue, probability),
    numberColumn('DM p', ({ dieboldMariano }) => dieboldMariano?.pValue, probability),
    numberColumn(`Next volatility${unit && ` (${unit})`}`, ({ model }) => volatilities.get(model), digits),
  ];
  return section(
    'Leaderboard',
    note(
      `One-day forecasts, scored out of sample by QLIKE against ${target}: smaller is better. Ticked rows form the 90% Model Confidence Set (MCS), which cannot be told apart from the best. DM is the Diebold-Mariano test against ${benchmark}. A strategy picks or averages models with what was known each day.`,
    ),
    table('Leaderboard', columns, ranking, ({ inConfidenceSet }) => inConfidenceSet),
  );
}
