// The answer of `risk` as text.
import type { Assessment, SeriesAssessment } from '../../index.js';
import { alignColumns, formatDecimals, formatDigits, formatPercent, wrap } from '../text.js';
import { formatRate, markedVar, verdictText } from './coverage.js';
import { describeEnding, describeEndings, markedSeries } from './ended.js';
import {
  atLowestLevel,
  describeNotes,
  describeShares,
  describeTail,
  formatMoney,
  hasMoney,
  horizonText,
  inUnits,
  markedMoney,
  unitsText,
} from './tails.js';

/** With amounts for weights, a return is no share of anything, and only the money is worth showing. */
const isOnlyMoney = ({ risk, units }: SeriesAssessment): boolean => hasMoney(risk) && units === null;

function describeRisk(assessment: SeriesAssessment): string[] {
  const { risk, backtest, units } = assessment;
  const [sign, withReturns] = [units === 'percent' ? ' %' : '', !isOnlyMoney(assessment)];
  const rows = risk.map((entry, at) => [
    horizonText(entry.horizon),
    formatPercent(entry.level),
    ...(withReturns ? [markedVar(entry.var, backtest[at]), formatDigits(entry.es, 4)] : []),
    ...(hasMoney(risk) ? [markedMoney(entry.varAmount, backtest[at]), formatMoney(entry.esAmount)] : []),
  ]);
  const header = [
    ...(withReturns ? [`VaR${sign} `, `shortfall${sign}`] : []),
    ...(hasMoney(risk) ? ['VaR, money ', 'shortfall, money'] : []),
  ];
  return alignColumns([['over', 'level', ...header], ...rows]);
}

function headline({ risk, units, ended }: SeriesAssessment): string {
  const lowest = atLowestLevel(risk);
  const sizeOf = ({ var: quantile, varAmount }: (typeof risk)[number]): string =>
    typeof varAmount === 'number' ? formatMoney(varAmount) : inUnits(quantile === null ? null : -quantile, units);
  const spanOf = (horizon: number): string =>
    ended
      ? `${horizon === 1 ? 'on the day' : `over the ${horizon} days`} after ${ended}`
      : horizon === 1
        ? 'tomorrow'
        : `over ${horizon} days`;
  const parts = lowest.flatMap((entry) =>
    entry.var === null || entry.var > 0 ? [] : [`more than ${sizeOf(entry)} ${spanOf(entry.horizon)}`],
  );
  if (parts.length === 0) return `Even the ${formatPercent(lowest[0].level)} VaR is no loss.`;
  return `There is a ${formatPercent(lowest[0].level)} chance of losing ${parts.join(', and of losing ')}.`;
}

function describeSeriesAssessment(assessment: SeriesAssessment): string[] {
  const { series, origin, model, tail, units, volatility, annualVolatility, risk, verdict, warnings, portfolio } =
    assessment;
  const title = `${series}, after ${typeof origin === 'number' ? 'day ' : ''}${origin}`;
  if (model === null || tail === null)
    return [`${title}: there is no VaR, as every fit failed.`, ...describeEnding(assessment), ''];
  const errors = risk.flatMap((entry) => (entry.varError && entry.var ? [entry.varError / Math.abs(entry.var)] : []));
  const explanation = [
    'The level is the chance of a loss past the Value-at-Risk (VaR), and the shortfall is the mean of such losses.',
    ...(isOnlyMoney(assessment)
      ? []
      : [`They are given as returns, ${units ? unitsText(units) : "in the file's own units"}.`]),
    ...(errors.length > 0
      ? [
          `Over several days they are simulated, with an error of about ${formatDecimals(100 * Math.max(...errors), 0)}% of the VaR.`,
        ]
      : []),
    `They come from ${model}, ${describeTail(tail)}.`,
    ...(isOnlyMoney(assessment)
      ? []
      : [`Its volatility is ${inUnits(volatility, units)} a day, or ${inUnits(annualVolatility, units)} a year.`]),
  ];
  return [
    title,
    ...describeEnding(assessment),
    '',
    ...wrap([headline(assessment), ...assessment.notes].join(' ')),
    '',
    ...describeRisk(assessment),
    '',
    ...wrap(explanation.join(' ')),
    '',
    ...wrap(verdict.join(' ')),
    '',
    ...(portfolio ? describeShares(portfolio) : []),
    ...warnings.flatMap((warning) => [...wrap(warning), '']),
  ];
}

function describeUniverse(all: readonly SeriesAssessment[]): string[] {
  const { risk } = all.find((one) => one.risk.length > 0) ?? all[0];
  const [level, horizons] = [
    atLowestLevel(risk).at(0)?.level ?? all[0].backtest[0].level,
    atLowestLevel(risk).map(({ horizon }) => horizon),
  ];
  const cell = (one: SeriesAssessment, horizon: number): string => {
    const at = one.risk.findIndex((entry) => entry.level === level && entry.horizon === horizon);
    const amount = one.risk[at]?.varAmount;
    return typeof amount === 'number'
      ? markedMoney(amount, one.backtest[at])
      : markedVar(one.risk[at]?.var, one.backtest[at]);
  };
  const rows = all.map((one) => [
    markedSeries(one),
    one.model ?? '-',
    one.tail ?? '-',
    ...horizons.map((horizon) => cell(one, horizon)),
    formatRate(one.violationRate),
    verdictText(one.passes),
  ]);
  const form = hasMoney(risk) ? 'as a loss in money' : "in its returns' units";
  const remarks = all.flatMap(({ series, passes, verdict, warnings }) => {
    const said = [
      ...verdict.filter((sentence, at) => sentence.includes('FAILS') || (passes === false && at === 1)),
      ...warnings,
    ];
    return said.length > 0 ? wrap(`${series}: ${said.join(' ')}`) : [];
  });
  const below = [...remarks, ...describeNotes(all)];
  return [
    ...wrap(
      `Each series' ${formatPercent(level)} VaR, ${form}. The backtest is of the one-day VaR, as it was chosen each day from what was known then. A VaR marked ! has failed its own.`,
    ),
    '',
    ...alignColumns(
      [
        ['series', 'model', 'tail', ...horizons.map((horizon) => `${horizonText(horizon)} `), 'violated %', 'backtest'],
        ...rows,
      ],
      3,
    ),
    ...describeEndings(all),
    '',
    ...(below.length > 0 ? [...below, ''] : []),
  ];
}

export const describeAssessment = ({ series, skipped }: Omit<Assessment, 'run'>): string[] => [
  ...(series.length > 1 ? describeUniverse(series) : series.flatMap(describeSeriesAssessment)),
  ...skipped.flatMap(({ name, reason }) => wrap(`${name} is left out: ${reason}`)),
];
