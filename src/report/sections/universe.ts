// For a run of several series: the answer across them, and a row for each.
import type { Tested } from '../../results/backtest.js';
import { failedFitsOf, leaderRowOf, LEVELS, type Findings, type Outline } from '../findings.js';
import { count, digits, withDecimals } from '../format.js';
import { markup, note, section, type Content } from '../markup.js';
import { numberColumn, table, type ReportColumn } from '../table.js';
import { conclusionOf } from '../conclusion.js';
import { warningList } from '../warnings.js';
import { trafficLight } from './backtests.js';

const leaderTest = ({ tests, leader }: Outline): Tested | undefined =>
  tests.find(({ model, level }) => model === leader && level === LEVELS[0]);

const BACKTEST_LABELS = new Map<unknown, string>([
  [true, 'passes'],
  [false, 'fails'],
]);

const COLUMNS: readonly ReportColumn<Outline>[] = [
  { title: 'Series', show: ({ summary }) => summary.series },
  { title: 'Leader', show: ({ ranking }) => ranking.leader ?? '–' },
  { title: 'Beats benchmark', show: (outline) => conclusionOf(outline).answer.replace('it leads', 'is the benchmark') },
  numberColumn('Next volatility', ({ tomorrow }) => tomorrow?.volatility, digits),
  numberColumn('1% VaR', ({ tomorrow }) => tomorrow?.risk[0].var, digits),
  { title: 'Backtest', show: (outline) => BACKTEST_LABELS.get(leaderTest(outline)?.passes) ?? '–' },
  { title: 'Basel zone, recent days', show: (outline) => trafficLight(leaderTest(outline)) },
  numberColumn('Days', ({ ranking }) => ranking.days, withDecimals(0)),
  numberColumn('Failed fits', failedFitsOf, withDecimals(0)),
];

export function universe({ outlines, details, benchmark }: Findings, warnings: readonly string[]): Content {
  const wins = new Map<string, number>();
  for (const { model } of outlines.flatMap((outline) => leaderRowOf(outline) ?? []))
    wins.set(model, (wins.get(model) ?? 0) + 1);
  const [most] = [...wins].sort((left, right) => right[1] - left[1]);
  const beaten = outlines.filter((outline) => conclusionOf(outline).answer === 'yes').length;
  const first =
    most && most[1] > 1
      ? markup`<strong>${most[0]}</strong> leads most often, in ${count(most[1])} of the ${count(outlines.length)} series.`
      : `No model or strategy leads in more than one of the ${count(outlines.length)} series.`;
  const lead = most
    ? [
        first,
        ` A series' own leader really beats the benchmark, ${benchmark}, in ${beaten > 0 ? count(beaten) : 'none'} of them.`,
      ]
    : 'No forecast can be scored yet, so nothing is ranked.';
  return [
    markup`<section class="answer"><p class="lead">${lead}</p>${warningList(warnings)}</section>`,
    section(
      'Overview',
      note(
        "Volatility and VaR are for tomorrow, in each series' units. The backtest is of the leader's 1% VaR over all days, and its Basel zone is of the last 250. To beat the benchmark, the leader must win the Diebold-Mariano test at 5%, with the benchmark outside the 90% confidence set.",
      ),
      table('Overview', COLUMNS, outlines),
      details.length < outlines.length &&
        note(
          `To keep this file small, only the first ${details.length} series have charts and checks on their data. Sweep another with --column for a report of its own.`,
        ),
    ),
  ];
}
