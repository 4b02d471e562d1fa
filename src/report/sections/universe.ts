// For a run of several series: the answer across them, and a row for each.
import { levelText, lowestLevelOf } from '../../results/levels.js';
import type { Tested } from '../../results/series-backtest.js';
import { endingsAmong } from '../ended.js';
import type { Findings } from '../findings.js';
import { count, digits, withDecimals } from '../format.js';
import { markup, note, section, type Content } from '../markup.js';
import { failedFitsOf, leaderRowOf, type Outline } from '../outline.js';
import { numberColumn, table, type ReportColumn } from '../table.js';
import { conclusionOf } from '../conclusion.js';
import { warningList } from '../warnings.js';
import { BASEL_LEVEL, trafficLight } from './backtests.js';

const leaderTest = ({ tests, leader }: Outline, wanted: number): Tested | undefined =>
  tests.find(({ model, level }) => model === leader && level === wanted);

const BACKTEST_LABELS = new Map<unknown, string>([
  [true, 'passes'],
  [false, 'fails'],
]);

const columnsFor = (levels: readonly number[], lowest: number): ReportColumn<Outline>[] => [
  { title: 'Leader', show: ({ leader, tomorrow }) => (tomorrow ? leader : '–') },
  { title: 'Beats benchmark', show: (outline) => conclusionOf(outline).answer.replace('it leads', 'is the benchmark') },
  numberColumn('Next volatility', ({ tomorrow }) => tomorrow?.volatility, digits),
  numberColumn(`${levelText(lowest)} VaR`, ({ tomorrow }) => tomorrow?.risk[levels.indexOf(lowest)].var, digits),
  { title: 'Backtest', show: (outline) => BACKTEST_LABELS.get(leaderTest(outline, lowest)?.passes) ?? '–' },
  ...(levels.includes(BASEL_LEVEL)
    ? [{ title: 'Basel zone, recent days', show: (outline: Outline) => trafficLight(leaderTest(outline, BASEL_LEVEL)) }]
    : []),
  numberColumn('Days', ({ ranking }) => ranking.days, withDecimals(0)),
  numberColumn('Failed fits', failedFitsOf, withDecimals(0)),
];

export function universe({ outlines, details, benchmark, levels }: Findings, warnings: readonly string[]): Content {
  const [lowest, endings] = [lowestLevelOf(levels), endingsAmong(outlines, ({ summary }) => summary)];
  const columns: ReportColumn<Outline>[] = [
    { title: 'Series', show: ({ summary }) => summary.series },
    ...endings.columns,
    ...columnsFor(levels, lowest),
  ];
  const wins = new Map<string, number>();
  for (const { model } of outlines.flatMap((outline) => leaderRowOf(outline) ?? []))
    wins.set(model, (wins.get(model) ?? 0) + 1);
  const [most] = [...wins].sort((left, right) => right[1] - left[1]);
  const beaten = outlines.filter((outline) => conclusionOf(outline).answer === 'yes').length;
  const first =
    most && most[1] > 1
      ? markup`<strong>${most[0]}</strong> leads most often${outlines[0].isNamed && ' of those that were asked for'}, in ${count(most[1])} of the ${count(outlines.length)} series.`
      : `No model or strategy leads in more than one of the ${count(outlines.length)} series.`;
  const lead = most
    ? [
        first,
        ` A series' own leader really beats the benchmark, ${benchmark}, in ${beaten > 0 ? count(beaten) : 'none'} of them.`,
      ]
    : 'No forecast can be scored yet, so nothing is ranked.';
  return [
    markup`<section class="answer"><p class="lead">${lead}</p>${warningList([...endings.warnings, ...warnings])}</section>`,
    section(
      'Overview',
      note(
        `Volatility and VaR are for each series' next day, in its own units. The backtest is of the leader's ${levelText(lowest)} VaR over all days${levels.includes(BASEL_LEVEL) ? ', and the Basel zone is of its 1% VaR over the last 250' : ''}. To beat the benchmark, the leader must win the Diebold-Mariano test at 5%, with the benchmark outside the 90% confidence set.`,
      ),
      table('Overview', columns, outlines),
      details.length < outlines.length &&
        note(
          `To keep this file small, only the first ${details.length} series have charts and checks on their data. With --series, another gets a report of its own.`,
        ),
    ),
  ];
}
