// The backtest of a universe as text: a row for each series, and the models over all of them.
import type { Alternative, Backtest, Coverage, SeriesBacktest, Tail, Tested } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatPercent, leaders, wrap } from '../text.js';
import { BASEL_LEVEL, termsText, ZONE_NOTE, zoneText } from './backtest.js';
import { formatRate, hasFailed, listAlternatives } from './coverage.js';
import { describeEndings, markedSeries } from './ended.js';

type SeriesRecord = Coverage & Pick<Tested, 'trafficLight'>;

/** For each level, the record of the series' rule, or else of its leader. */
function recordOf({ rule, leader, results, alternatives }: SeriesBacktest, tail: Tail): readonly SeriesRecord[] {
  const alternativeAt = (level: number): Alternative | null | undefined => {
    const best = results.find((row) => row.level === level && row.passes);
    return best
      ? { model: best.model, tail, violationRate: best.rate ?? 0 }
      : alternatives.find((entry) => entry.level === level)?.alternative;
  };
  return (
    rule ??
    results
      .filter(({ model }) => model === leader)
      .map((row) => ({ ...row, violationRate: row.rate, alternative: alternativeAt(row.level) }))
  );
}

function describeRows(all: Backtest): string[] {
  const { series, tail } = all;
  const records = series.map((one) => recordOf(one, tail));
  const [{ rule }] = series;
  const levels = rule?.map(({ level }) => level) ?? all.levels;
  const hasZone = all.horizon === 1 && levels.includes(BASEL_LEVEL);
  const rows = series.map((one, place) => {
    const at = (level: number): SeriesRecord | undefined => records[place].find((row) => row.level === level);
    return [
      markedSeries(one),
      ...(rule ? [] : [one.leader ?? '-']),
      formatCount(at(levels[0])?.days ?? 0),
      ...levels.map(
        (level) => formatRate(at(level)?.violationRate) + (hasFailed(at(level)) ? '!' : at(level)?.passes ? ' ' : '?'),
      ),
      ...(hasZone ? [zoneText(at(BASEL_LEVEL)?.trafficLight)] : []),
    ];
  });
  const header = [
    'series',
    ...(rule ? [] : ['leader']),
    'days',
    ...levels.map((level) => `rate at ${formatPercent(level)} `),
    ...(hasZone ? ['zone'] : []),
  ];
  const tallies = levels.map((level) => {
    const passed = records.filter((record) => record.some((row) => row.level === level && row.passes)).length;
    return `${formatCount(passed)} at ${formatPercent(level)}`;
  });
  const whose = rule ? 'that the rule chose each day from what was known then' : 'of its leader by QLIKE';
  const marks = [
    `Of the ${formatCount(series.length)} series, it passes in ${tallies.join(' and in ')}.`,
    ...(records.flat().some(hasFailed)
      ? ['A rate marked ! fails: the violations were too many, too few or clustered, or the VaR was often missing.']
      : []),
    ...(records.some((record) => record.length === 0 || record.some(({ passes }) => passes === null))
      ? ['One marked ? has too short a record to tell.']
      : []),
    ...(hasZone ? [ZONE_NOTE] : []),
  ];
  return [
    ...wrap(`For each series, the percentage of days that violated the ${termsText(all)} ${whose}:`),
    '',
    ...alignColumns([header, ...rows], rule ? 1 : 2),
    ...describeEndings(series),
    '',
    ...wrap(marks.join(' ')),
    ...series.flatMap((one, place) => listAlternatives(one.series, records[place])).flatMap(wrap),
  ];
}

function describeOverall(all: Backtest, level: number, top: number | undefined): string[] {
  const tested = all.overall?.filter((row) => row.level === level && row.days > 0) ?? [];
  if (tested.length === 0) return [];
  const { shown, note } = leaders(tested, top);
  const rows = shown.map(({ model, meanRank, wins, passed, rate }) => [
    model,
    formatDecimals(meanRank, 1),
    formatCount(wins),
    formatCount(passed),
    formatRate(rate),
  ]);
  return [
    '',
    ...wrap(
      `The ${formatPercent(level)} ${termsText(all)} over the ${formatCount(all.series.length)} series, by mean rank in tick loss:`,
    ),
    '',
    ...alignColumns([['model', 'mean rank', 'first in', 'passes in', 'pooled rate %'], ...rows]),
    ...note,
  ];
}

export const describeUniverse = (all: Backtest, top: number | undefined): string[] => [
  ...describeRows(all),
  ...all.levels.flatMap((level) => describeOverall(all, level, top)),
  '',
  '--series NAME or --json has all the tests of a series.',
];
