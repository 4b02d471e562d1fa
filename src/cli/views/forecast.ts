// The forecasts from the last origin as text.
import type { Forecast, SeriesForecast } from '../../index.js';
import { alignColumns, formatDigits, formatPercent, leaders, wrap } from '../text.js';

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

export function describeSeries(
  { series, origin, forecasts, portfolio }: SeriesForecast,
  { horizon, levels }: Forecast,
  top: number | undefined,
): string[] {
  const { shown, note } = leaders(forecasts, top);
  const header = [
    'model',
    'mean',
    'volatility',
    ...levels.flatMap((level) => ['VaR', 'ES'].map((name) => `${name} ${formatPercent(level)}`)),
  ];
  const rows = shown.map(({ model, mean, volatility, risk }) => [
    model,
    ...[mean, volatility, ...risk.flatMap((tail) => [tail.var, tail.es])].map((value) => formatDigits(value, 4)),
  ]);
  const picks = shown.flatMap(({ model, weights = {} }) =>
    Object.keys(weights).length === 1 ? [`${model} picks ${Object.keys(weights)[0]}`] : [],
  );
  const span = horizon === 1 ? 'the day' : `a day, averaged over the ${horizon} days`;
  const order = forecasts[0]?.qlike === null ? 'No forecast can be scored yet.' : 'The best by past QLIKE is first.';
  return [
    ...wrap(`${series}: forecasts for ${span} after ${origin}, in the returns' units. ${order}`),
    '',
    ...alignColumns([header, ...rows]),
    ...note,
    ...(picks.length > 0 ? ['', ...wrap(`${picks.join('; ')}.`)] : []),
    ...(shown.some(({ volatility }) => volatility === null)
      ? wrap('A dash means that the fit failed, the forecast overflows, or the strategy has too little history.')
      : []),
    '',
    ...(portfolio ? describeAssets(portfolio) : []),
  ];
}

export function describeUniverse({ series: all, horizon, levels }: Forecast): string[] {
  const rows = all.map(({ series, origin, forecasts }) => {
    const leader = forecasts.find(({ volatility }) => volatility !== null);
    return [
      series,
      leader?.model ?? '-',
      String(origin),
      ...[leader?.volatility, ...levels.map((_, at) => leader?.risk[at].var)].map((value) => formatDigits(value, 4)),
    ];
  });
  const header = ['series', 'model', 'origin', 'volatility', ...levels.map((level) => `VaR ${formatPercent(level)}`)];
  return [
    ...wrap(`Each series' ${horizon}-day forecast from its best by past QLIKE. --top N or --json has the others.`),
    '',
    ...alignColumns([header, ...rows], 2),
  ];
}
