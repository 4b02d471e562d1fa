// What a portfolio's weights stand for: shares of a whole, percentages, or amounts of money.
import { checkOptionNames } from '../options.js';
import { sum } from '../statistics/sums.js';
import type { WeightsOption, WeightTable } from './view.js';

export function asTable(weights: Exclude<WeightsOption, string>): WeightTable {
  if (!Array.isArray(weights.rows)) return { names: Object.keys(weights), rows: [Object.values(weights)] };
  checkOptionNames(weights, ['names', 'dates', 'rows'], 'field');
  return weights as WeightTable;
}

/** Weights rounded to two decimals miss their total by about a hundredth, as three of 0.33 do. */
const ROUNDING = 0.015;

/** Portfolios are seldom leveraged this many times, so weights whose sizes sum to more are not shares of one. */
const MOST_LEVERAGE = 20;

type Form = 'whole' | 'percentages' | 'amounts' | 'shares';

function formOf(row: readonly number[]): Form {
  // Amounts that are long and short may have any total, 1 and 100 among them.
  const gross = sum(row.map(Math.abs));
  const isShareOf = (whole: number): boolean =>
    Math.abs(sum(row) / whole - 1) <= ROUNDING && gross <= MOST_LEVERAGE * whole;
  if (isShareOf(1)) return 'whole';
  if (isShareOf(100)) return 'percentages';
  return gross > MOST_LEVERAGE ? 'amounts' : 'shares';
}

/** By the latest row, which tomorrow's forecast is likeliest to use. */
export function formOfWeights(weights: WeightsOption | undefined): Form {
  const row = typeof weights === 'object' && weights !== null ? asTable(weights).rows.at(-1) : undefined;
  return Array.isArray(row) ? formOf(row) : 'whole';
}

const MEANINGS: Readonly<Record<Exclude<Form, 'whole'>, string>> = {
  percentages:
    "so they look like percentages, and volatility, VaR and shortfall are 100 times the portfolio's. " +
    'For results in percent of the portfolio, divide the weights by 100 or write them with a percent sign, as in 60%.',
  amounts:
    'so they look like amounts of money. With returns in percent, volatility, VaR and shortfall are then in ' +
    'hundredths of that currency, and the losses in money are given beside them. ' +
    "For results in percent of the portfolio, divide each amount by the portfolio's value.",
  shares:
    'as in a portfolio that is long and short, leveraged or partly in cash. With returns in percent, volatility, ' +
    'VaR and shortfall are in percent of the capital that a weight of 1 stands for. ' +
    "If that is not the portfolio's value, rescale the weights so that it is.",
};

/** Weights are never normalized, so these sentences say what the results are in where they do not sum to one. */
export function remarksOnWeights(weights: WeightsOption | undefined): string[] {
  if (typeof weights !== 'object') return [];
  const { dates, rows } = asTable(weights);
  const forms = rows.map(formOf);
  return Object.entries(MEANINGS).flatMap(([form, meaning]) => {
    // The latest row is quoted, as tomorrow's forecast is likeliest to use it.
    const last = forms.findLastIndex((other) => other === form);
    if (last < 0) return [];
    const earlier = forms.filter((other) => other === form).length - 1;
    const when = dates ? ` of ${dates[last]}` : '';
    const others = earlier > 0 ? ` The same holds on ${earlier} earlier date${earlier > 1 ? 's' : ''}.` : '';
    const total = sum(rows[last]).toLocaleString('en-US', { maximumFractionDigits: 3, signDisplay: 'negative' });
    return `The weights${when} sum to ${total} and not to 1, ${meaning}${others}`;
  });
}
