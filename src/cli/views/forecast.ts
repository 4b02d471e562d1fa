// The forecasts from the last origin as text.
import type { Forecast, SeriesForecast } from '../../index.js';
import { alignColumns, formatDigits, formatPercent, leaders, wrap } from '../text.js';
import { FAILED_MARK, hasFailed, markedVar } from './coverage.js';

function describeAssets({
  model,
  assets,
  weights,
  covariance,
  riskShares,
}: NonNullable<SeriesForecast['portfolio']>): string[] {
  const rows = assets.map((asset, at) => [
    asset,
    ...[weights[at], Math.sqrt(covariance[at][at]), 100 * riskShares[at]].map((value) => formatDigits(value, 4)),
  ]);
  return [
    ...wrap(`The assets under ${model}. --json has its covariance and correlation matrices.`),
    '',
    ...alignColumns([['asset', 'weight', 'volatility', '% of variance'], ...rows]),
    '',
  ];
}

const HEAVY_TAILS =
  'Under very heavy tails, EGARCH and APARCH may have no expected variance; --multistep plain then still gives a forecast.';

export function describeSeries(
  { series, origin, forecasts, portfolio }: SeriesForecast,
  { horizon, multistep, levels }: Forecast,
  top: number | undefined,
): string[] {
  const { shown, note } = leaders(forecasts, top);
  const header = [
    'model',
    'mean',
    'volatility',
    ...levels.flatMap((level) => [`VaR ${formatPercent(level)} `, `ES ${formatPercent(level)}`]),
  ];
  const rows = shown.map(({ model, mean, volatility, risk, backtest }) => [
    model,
    ...[mean, volatility].map((value) => formatDigits(value, 4)),
    ...risk.flatMap((tail, at) => [markedVar(tail.var, backtest[at]), formatDigits(tail.es, 4)]),
  ]);
  const picks = shown.flatMap(({ model, weights = {} }) =>
    Object.keys(weights).length === 1 ? [`${model} picks ${Object.keys(weights)[0]}`] : [],
  );
  const warnings = shown.flatMap(({ model, warning }) => (warning ? wrap(`In the fit of ${model}, ${warning}.`) : []));
  const span = horizon === 1 ? 'the day' : `a day, averaged over the ${horizon} days`;
  const order = forecasts[0]?.qlike === null ? 'No forecast can be scored yet.' : 'The best by past QLIKE is first.';
  return [
    ...wrap(`${series}: forecasts for ${span} after ${origin}, in the returns' units. ${order}`),
    '',
    ...alignColumns([header, ...rows]),
    ...note,
    ...(shown.some(({ backtest }) => backtest.some(hasFailed)) ? ['', ...wrap(FAILED_MARK)] : []),
    ...(warnings.length > 0 ? ['', ...warnings] : []),
    ...(picks.length > 0 ? ['', ...wrap(`${picks.join('; ')}.`)] : []),
    ...(shown.some(({ volatility }) => volatility === null)
      ? wrap(
          'A dash means that the fit failed, the forecast overflows, or the strategy has too little history.' +
            (horizon > 1 && multistep === 'expected' ? ` ${HEAVY_TAILS}` : ''),
        )
      : []),
    '',
    ...(portfolio ? describeAssets(portfolio) : []),
  ];
}

export function describeUniverse({ series: all, horizon, levels }: Forecast): string[] {
  const firsts = all.map(({ leader, forecasts }) => forecasts.find(({ model }) => model === leader));
  const rows = all.map(({ series, origin }, place) => {
    const leader = firsts[place];
    return [
      series,
      leader?.model ?? '-',
      String(origin),
      formatDigits(leader?.volatility, 4),
      ...levels.map((_, at) => markedVar(leader?.risk[at].var, leader?.backtest[at])),
    ];
  });
  const header = ['series', 'model', 'origin', 'volatility', ...levels.map((level) => `VaR ${formatPercent(level)} `)];
  return [
    ...wrap(`Each series' ${horizon}-day forecast from its leader by past QLIKE. --top N or --json has the others.`),
    '',
    ...alignColumns([header, ...rows], 2),
    ...(firsts.some((leader) => leader?.backtest.some(hasFailed)) ? ['', ...wrap(FAILED_MARK)] : []),
  ];
}
