import { forecast, type Forecast, type SeriesForecast } from '../../index.js';
import { defineCommand } from '../command.js';
import { fieldFlags, fieldOptions, jsonFlag, levelFlag, refuseIdle, runArgument, topFlag } from '../flags.js';
import { jumpRiskFlag, lawOptions, portfolioFlags } from '../laws.js';
import { warnOfUpperTail } from '../levels.js';
import { alignColumns, formatDigits, formatPercent, leaders, printJson, printLines, wrap } from '../text.js';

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

function describe(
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

function describeUniverse({ series: all, horizon, levels }: Forecast): string[] {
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

export const forecastCommand = defineCommand(
  'forecast <run>',
  'Print the forecasts from the last origin',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({ ...fieldFlags, level: levelFlag, ...jumpRiskFlag, ...portfolioFlags, top: topFlag, ...jsonFlag })
      .example('$0 forecast run', "Tomorrow's volatility, VaR and expected shortfall")
      .example('$0 forecast run --horizon 20', 'Daily volatility over the next month'),
  async (given) => {
    if (given.json) refuseIdle(given, ['top'], '--json');
    const result = forecast(given.run, { ...fieldOptions(given), ...(await lawOptions(given)), levels: given.level });
    warnOfUpperTail(given.level);
    if (given.json) printJson(result);
    else if (result.series.length > 1 && given.top === undefined) printLines(describeUniverse(result));
    else printLines(result.series.flatMap((series) => describe(series, result, given.top)).slice(0, -1));
  },
);
