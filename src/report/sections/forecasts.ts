// The leader's forecasts beside what happened.
import { COLOURS } from '../chart-data.js';
import { chart, timeAxis } from '../chart.js';
import { LEVELS, type Detail } from '../findings.js';
import { dailyLabel, percent } from '../format.js';
import { markup, section, type Markup } from '../markup.js';

export function forecasts({ paths, leader, benchmark, unit }: Detail): Markup {
  const { returns, quantiles, volatilities, realizedVolatility } = paths;
  // A forecast is drawn on the day that it is for.
  const targets = timeAxis(paths.origins.slice(1));
  const [deep, shallow] = quantiles;
  const [rare, common] = LEVELS.map((level) => percent(level));
  const violations = returns.map((value, at) => (value < deep[at] ? value : NaN));
  const risk = chart('Returns and Value-at-Risk', `The VaR of ${leader}, as forecast the day before.`, {
    ...targets,
    yLabel: dailyLabel('Return', unit),
    traces: [
      { label: 'Return', colour: COLOURS.grey, values: returns },
      { label: `${common} VaR`, colour: COLOURS.sky, values: shallow },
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
