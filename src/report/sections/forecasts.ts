// The leader's forecasts beside what happened.
import { levelText, lowestLevelOf } from '../../results/levels.js';
import { COLOURS } from '../chart-data.js';
import { chart, timeAxis } from '../chart.js';
import type { Detail } from '../findings.js';
import { dailyLabel } from '../format.js';
import { markup, section, type Markup } from '../markup.js';

export function forecasts({ paths, leader, benchmark, levels, unit }: Detail): Markup {
  const { returns, quantiles, volatilities, realizedVolatility } = paths;
  // A forecast is drawn on the day that it is for.
  const targets = timeAxis(paths.origins.slice(1));
  const lowest = lowestLevelOf(levels);
  const [deep, rare] = [quantiles[levels.indexOf(lowest)], levelText(lowest)];
  const shallower = levels.flatMap((level, at) =>
    level === lowest ? [] : { label: `${levelText(level)} VaR`, colour: COLOURS.sky, values: quantiles[at] },
  );
  const violations = returns.map((value, at) => (value < deep[at] ? value : NaN));
  const risk = chart('Returns and Value-at-Risk', `The VaR of ${leader}, as forecast the day before.`, {
    ...targets,
    yLabel: dailyLabel('Return', unit),
    traces: [
      { label: 'Return', colour: COLOURS.grey, values: returns },
      ...shallower,
      { label: `${rare} VaR`, colour: COLOURS.blue, shape: 'band', values: deep },
      { label: `Violation of ${rare} VaR`, colour: COLOURS.vermilion, shape: 'points', values: violations },
    ],
  });
  const volatility = chart(
    'Forecast and realized volatility',
    realizedVolatility
      ? "Realized volatility is the square root of the day's realized variance."
      : 'The run has no intraday measure, so the absolute return stands in for realized volatility.',
    {
      ...targets,
      yLabel: dailyLabel('Volatility', unit),
      traces: [
        {
          label: realizedVolatility ? 'Realized' : 'Absolute return',
          colour: COLOURS.grey,
          values: realizedVolatility ?? returns.map(Math.abs),
        },
        ...[...new Set([benchmark, leader])].map((id) => ({
          label: id,
          colour: id === leader ? COLOURS.blue : COLOURS.orange,
          values: volatilities.get(id) ?? [],
        })),
      ],
    },
  );
  const hint = markup`<p class="note on-screen">Drag across a chart to zoom in on those days, and point at it for the values.</p>`;
  return section('Forecasts', hint, risk, volatility);
}
