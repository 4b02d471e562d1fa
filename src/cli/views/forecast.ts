// The forecasts from the last origin as text.
import type { Forecast, Prediction, SeriesForecast } from '../../index.js';
import { alignColumns, formatDigits, formatPercent, leaders, wrap } from '../text.js';
import { describeAlternatives, FAILED_MARK, listAlternatives, markedVar } from './coverage.js';
import { describeEnding, describeEndings, markedSeries } from './ended.js';
import { describeShares, describeTail, formatMoney, hasMoney, unitsText } from './tails.js';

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

const failedMarkOf = (horizon: number): string =>
  horizon === 1 ? FAILED_MARK : `The mark is for the one-day VaR at the same level. ${FAILED_MARK}`;

function describeMoney(shown: readonly Prediction[], levels: readonly number[]): string[] {
  if (!shown.some(({ risk }) => hasMoney(risk))) return [];
  const header = levels.flatMap((level) => [`VaR ${formatPercent(level)}`, `ES ${formatPercent(level)}`]);
  const rows = shown.map(({ model, risk }) => [
    model,
    ...risk.flatMap(({ varAmount, esAmount }) => [varAmount, esAmount].map(formatMoney)),
  ]);
  return ['', ...alignColumns([['loss in money', ...header], ...rows])];
}

/** A long path is shown on its first days, and then on every fifth or tenth. */
function describeDaily({ model, daily = [], risk }: Prediction): string[] {
  const days = daily.filter(({ day }) => day <= 10 || day === daily.length || day % (daily.length > 40 ? 10 : 5) === 0);
  const [{ level, varError, esError }] = risk;
  const errors = varError
    ? ` The simulation's standard error at ${formatPercent(level)} is ${formatDigits(varError, 2)} for its VaR and ${formatDigits(esError, 2)} for its ES.`
    : '';
  const rows = [
    ['day', ...days.map(({ day }) => String(day))],
    ['volatility', ...days.map(({ volatility }) => formatDigits(volatility, 4))],
  ];
  return days.length > 0 ? ['', ...wrap(`${model}, day by day.${errors}`), '', ...alignColumns(rows)] : [];
}

export function describeSeries(
  { series, ended, origin, units, leader, forecasts, portfolio }: SeriesForecast,
  { horizon, multistep, levels, tail }: Forecast,
  top: number | undefined,
): string[] {
  const { shown, note } = leaders(forecasts, top);
  const header = [
    'model',
    'mean',
    'volatility',
    'a year',
    ...levels.flatMap((level) => [`VaR ${formatPercent(level)} `, `ES ${formatPercent(level)}`]),
  ];
  const rows = shown.map(({ model, mean, volatility, annualVolatility, risk, backtest }) => [
    model,
    ...[mean, volatility, annualVolatility].map((value) => formatDigits(value, 4)),
    ...risk.flatMap((entry, at) => [markedVar(entry.var, backtest[at]), formatDigits(entry.es, 4)]),
  ]);
  const picks = shown.flatMap(({ model, weights = {} }) =>
    Object.keys(weights).length === 1 ? [`${model} picks ${Object.keys(weights)[0]}`] : [],
  );
  const alternatives = describeAlternatives(shown.flatMap(({ backtest }) => backtest));
  const warnings = shown.flatMap(({ model, warning }) => (warning ? wrap(`In the fit of ${model}, ${warning}.`) : []));
  const span = horizon === 1 ? 'the day' : `a day, averaged over the ${horizon} days`;
  const source =
    (horizon > 1 ? ` VaR and ES are of the sum of those days' returns.` : '') +
    (tail === 'model' ? '' : ` Each model is taken ${describeTail(tail)}.`);
  const order = forecasts[0]?.qlike === null ? 'No forecast can be scored yet.' : 'The best by past QLIKE is first.';
  return [
    ...wrap(`${series}: forecasts for ${span} after ${origin}, ${unitsText(units)}.${source} ${order}`),
    ...describeEnding({ series, ended }),
    '',
    ...alignColumns([header, ...rows]),
    ...note,
    ...describeMoney(shown, levels),
    ...forecasts.filter(({ model }) => model === leader).flatMap(describeDaily),
    ...(alternatives.length > 0 ? ['', ...wrap([failedMarkOf(horizon), ...alternatives].join(' '))] : []),
    ...(warnings.length > 0 ? ['', ...warnings] : []),
    ...(picks.length > 0 ? ['', ...wrap(`${picks.join('; ')}.`)] : []),
    ...(shown.some(({ volatility }) => volatility === null)
      ? wrap(
          'A dash means that the fit failed, the forecast overflows, or the strategy has too little history.' +
            (horizon > 1 && multistep === 'expected' ? ` ${HEAVY_TAILS}` : ''),
        )
      : []),
    '',
    ...(portfolio ? [...describeAssets(portfolio), ...describeShares(portfolio)] : []),
  ];
}

export function describeUniverse({ series: all, horizon, levels }: Forecast): string[] {
  const firsts = all.map(({ leader, forecasts }) => forecasts.find(({ model }) => model === leader));
  const isInMoney = firsts.some((leader) => leader && hasMoney(leader.risk));
  const failures = all.flatMap(({ series }, place) => listAlternatives(series, firsts[place]?.backtest ?? []));
  const rows = all.map(({ series, ended, origin }, place) => {
    const leader = firsts[place];
    return [
      markedSeries({ series, ended }),
      leader?.model ?? '-',
      String(origin),
      formatDigits(leader?.volatility, 4),
      ...levels.map((_, at) => markedVar(leader?.risk[at].var, leader?.backtest[at])),
      ...(isInMoney ? levels.map((_, at) => formatMoney(leader?.risk[at].varAmount)) : []),
    ];
  });
  const header = [
    'series',
    'model',
    'origin',
    'volatility',
    ...levels.map((level) => `VaR ${formatPercent(level)} `),
    ...(isInMoney ? levels.map((level) => `money ${formatPercent(level)}`) : []),
  ];
  return [
    ...wrap(
      `Each series' ${horizon}-day forecast from its leader by past QLIKE. --series NAME, --top N or --json has the others.`,
    ),
    '',
    ...alignColumns([header, ...rows], 2),
    ...describeEndings(all),
    ...(failures.length > 0 ? ['', ...[failedMarkOf(horizon), ...failures].flatMap(wrap)] : []),
  ];
}
