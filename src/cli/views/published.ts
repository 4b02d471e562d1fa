// The backtest of the published VaRs as text.
import type { PublishedBacktest } from '../../index.js';
import { alignColumns, formatCount, formatDigits, formatPercent, wrap } from '../text.js';
import { BASEL_LEVEL, formatPValue, TESTS, ZONE_NOTE, zoneText } from './backtest.js';
import { formatRate, verdictText } from './coverage.js';
import { describeEnding, describeEndings, markedSeries } from './ended.js';
import { horizonText } from './tails.js';

type SeriesResult = PublishedBacktest['series'][number];
type Result = SeriesResult['results'][number];
type Span = Pick<Result, 'level' | 'horizon'>;

const spanText = ({ level, horizon }: Span): string => `${formatPercent(level)}, ${horizonText(horizon)}`;

const hasZone = ({ level, horizon }: Span): boolean => level === BASEL_LEVEL && horizon === 1;

const COUNT_HEADER = ['days', 'unpublished', 'violations', 'rate %'];

const countCells = (row: Pick<Result, 'days' | 'unpublishedDays' | 'violations' | 'rate'>): string[] => [
  ...[row.days, row.unpublishedDays, row.violations].map(formatCount),
  formatRate(row.rate),
];

const failureOf = (name: string, row: Result): string[] =>
  row.fault ? [`The ${row.horizon}-day ${formatPercent(row.level)} VaR of ${name} FAILS for ${row.fault}.`] : [];

const notesOn = (results: readonly Result[]): string[] => [
  'An unpublished day had no such VaR printed before it, and is not tested.',
  ...(results.some(({ passes }) => passes === null) ? ['A short record can fail, but cannot pass.'] : []),
  ...(results.some(hasZone) ? [ZONE_NOTE] : []),
  ...(results.some(({ horizon }) => horizon > 1)
    ? ['Periods of several days overlap, and the tests allow for that.']
    : []),
];

function describeSeries(result: SeriesResult): string[] {
  const { series, firstDay, lastDay, results } = result;
  if (firstDay === null || results.length === 0)
    return [`${series}: no published VaR has been followed by a return yet.`, ...describeEnding(result)];
  const table = (header: readonly string[], cellsOf: (row: Result) => string[]): string[] => [
    ...alignColumns([header, ...results.map((row) => [spanText(row), ...cellsOf(row)])]),
    '',
  ];
  const tests = Object.entries(TESTS).filter(([, name]) => name in results[0]);
  const sentences = [
    ...results.flatMap((row) => failureOf(series, row)),
    "The tail's return and forecast are the mean return and the mean published shortfall at the violations, and AS is Acerbi and Szekely's test of that shortfall.",
    ...notesOn(results),
  ];
  return [
    ...wrap(`${series}: the VaRs that were published for the days from ${firstDay} to ${lastDay}`),
    ...describeEnding(result),
    '',
    ...table(['VaR', ...COUNT_HEADER, 'backtest', 'zone'], (row) => [
      ...countCells(row),
      verdictText(row.passes),
      zoneText(hasZone(row) ? row.trafficLight : null),
    ]),
    ...table(['VaR', 'mean', 'tick loss', 'tail return', 'tail forecast'], (row) =>
      [row.meanVar, row.tickLoss, row.tailReturn, row.tailForecast].map((value) => formatDigits(value, 4)),
    ),
    ...table(['p-values', ...tests.map(([title]) => title)], (row) =>
      tests.map(([, name]) => formatPValue(row[name as keyof Result & typeof name])),
    ),
    ...wrap(sentences.join(' ')),
  ];
}

function describeUniverse({ series: all, overall = [] }: PublishedBacktest): string[] {
  // The lowest level over the shortest horizon, which is the one that a desk is held to.
  const [first] = overall;
  const rows = all.map((one) => {
    const row = one.results.find(({ level, horizon }) => level === first.level && horizon === first.horizon);
    const cells = row ? [...countCells(row), verdictText(row.passes)] : [...COUNT_HEADER.map(() => '-'), '-'];
    return [markedSeries(one), ...cells, ...(hasZone(first) ? [zoneText(row?.trafficLight)] : [])];
  });
  const pooled = overall.map((row) => [
    spanText(row),
    ...countCells(row),
    ...[row.passed, row.failed].map(formatCount),
  ]);
  return [
    `Each series' published ${formatPercent(first.level)} VaR over ${horizonText(first.horizon)}:`,
    '',
    ...alignColumns([['series', ...COUNT_HEADER, 'backtest', ...(hasZone(first) ? ['zone'] : [])], ...rows]),
    ...describeEndings(all),
    '',
    `Pooled over the ${formatCount(all.length)} series:`,
    '',
    ...alignColumns([['VaR', ...COUNT_HEADER, 'passes in', 'fails in'], ...pooled]),
    '',
    ...all.flatMap(({ series, results }) => results.flatMap((row) => failureOf(series, row))).flatMap(wrap),
    ...wrap(
      [
        ...notesOn(all.flatMap(({ results }) => results)),
        '--series NAME or --json has all the tests of a series.',
      ].join(' '),
    ),
  ];
}

export const describePublished = (result: PublishedBacktest): string[] =>
  result.overall ? describeUniverse(result) : describeSeries(result.series[0]);
