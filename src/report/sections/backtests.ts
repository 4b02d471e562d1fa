// Whether the VaR held, and whether the forecast densities fit.
import { levelText } from '../../results/levels.js';
import type { Tested } from '../../results/series-backtest.js';
import { COLOURS } from '../chart-data.js';
import { chart } from '../chart.js';
import type { Detail } from '../findings.js';
import { digits, percent, probability, withDecimals } from '../format.js';
import { markup, note, section, type Content } from '../markup.js';
import { numberColumn, table, type ReportColumn } from '../table.js';

const BINS = 20;

export const BASEL_LEVEL = 0.01;

/** The zone is named and has its own shape, so that its colour is not needed. */
export function trafficLight(tested: Tested | undefined): Content {
  if (!tested?.trafficLight || tested.level !== BASEL_LEVEL) return '–';
  const { zone, violations, days } = tested.trafficLight;
  const shape = { green: '●', yellow: '▲', red: '■' }[zone];
  return markup`<span class="${zone}" aria-hidden="true">${shape}</span> ${zone} <small>${violations} in ${days}</small>`;
}

const COLUMNS: readonly ReportColumn<Tested>[] = [
  { title: 'Model or strategy', show: ({ model }) => model },
  numberColumn(
    'Level',
    ({ level }) => level,
    (level) => levelText(level ?? 0),
  ),
  { title: 'Basel zone, recent days', show: trafficLight },
  numberColumn('Violations', ({ violations }) => violations, withDecimals(0)),
  numberColumn(
    'Rate',
    ({ rate }) => rate,
    (value) => percent(value, 2),
  ),
  numberColumn('Kupiec p', ({ kupiec }) => kupiec?.pValue, probability),
  numberColumn('Indep. p', ({ independence }) => independence?.pValue, probability),
  numberColumn('Duration p', ({ duration }) => duration?.pValue, probability),
  numberColumn('DQ p', ({ dynamicQuantile }) => dynamicQuantile?.pValue, probability),
  numberColumn('ES p', ({ shortfall }) => shortfall?.pValue, probability),
  numberColumn('97.5% ES p', ({ acerbiSzekely }) => acerbiSzekely?.pValue, probability),
  numberColumn('Tick loss', ({ tickLoss }) => tickLoss, digits),
];

function histogram({ paths, leader }: Detail): Content {
  const transforms = paths.transforms.filter(Number.isFinite);
  const shares = new Float64Array(BINS);
  for (const value of transforms) shares[Math.min(Math.floor(value * BINS), BINS - 1)] += 100 / transforms.length;
  return chart(
    'Probability transforms',
    `Where each return fell in the density that ${leader} forecast. If the densities are right, the bars are level.`,
    {
      x: Array.from(shares, (_, bin) => (bin + 0.5) / BINS),
      xKind: 'number',
      xLabel: 'Forecast probability of a lower return',
      yLabel: 'Share of days (%)',
      traces: [
        { label: 'Observed', colour: COLOURS.sky, shape: 'bars', values: shares },
        { label: 'Expected', colour: COLOURS.black, shape: 'dashed', values: shares.map(() => 100 / BINS) },
      ],
    },
  );
}

export const backtests = (detail: Detail): Content =>
  detail.tests.some(({ days }) => days > 0) &&
  section(
    'Backtests',
    note(
      "The leader, the top of the leaderboard, and the benchmark. The Basel zone is defined for the 1% VaR, and counts only the last 250 days; the other columns count all days. A p-value under 0.05 counts against the rate of violations (Kupiec), their independence, the days between them (duration), their unpredictability (dynamic quantile, DQ) or the expected shortfall (ES), at the row's level or at the 97.5% of the Basel rules.",
    ),
    table('Backtests', COLUMNS, detail.tests),
    detail.ahead && [
      note(`The leader over ${detail.ahead.horizon} days. These tests allow for the overlap of the periods.`),
      table('Backtests over several days', COLUMNS, detail.ahead.tests),
    ],
    histogram(detail),
  );
