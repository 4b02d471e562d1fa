// A ranking as text.
import type { Ranked, Ranking, SeriesRanking } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, formatPercent, leaders, wrap } from '../text.js';
import { describeEnding, describeEndings, markedSeries } from './ended.js';

const listShares = (shares: Record<string, number>, most: number): string =>
  Object.entries(shares)
    .slice(0, most)
    .map(([name, share]) => `${name} ${Math.round(100 * share)}%`)
    .join(', ');

function describeUsage(shown: readonly Ranked[]): string[] {
  const rows = shown.flatMap(({ model, usage }) =>
    usage ? [[model, listShares(usage.models, 1), listShares(usage.families, 3)]] : [],
  );
  return rows.length === 0 ? [] : ['', ...alignColumns([['strategy', 'most used model', 'families'], ...rows], 3)];
}

function conclusion({ ranking, leader }: SeriesRanking, confidence: number): string {
  const [{ model: best }] = ranking;
  const others = ranking.filter(({ inConfidenceSet }) => inConfidenceSet).length - 1;
  if (ranking.length === 1) return `${best} is the only one ranked.`;
  const company =
    others > 0
      ? `it cannot be told apart from the ${formatCount(others)} other${others > 1 ? 's' : ''} marked *`
      : 'it beats all the others';
  const test = `At ${formatPercent(confidence)} confidence ${company}.`;
  if (leader === null || leader === best) return `${best} leads. ${test}`;
  return `${best} has the smallest loss. ${test} It has no forecast from the last origin, so ${leader} leads.`;
}

const listed = (names: readonly string[]): string =>
  `${names.slice(0, 5).join(', ')}${names.length > 5 ? ` and ${names.length - 5} more` : ''}`;

function describeGaps({ ranking, uncoveredDays }: SeriesRanking): string[] {
  const charged = ranking.flatMap(({ model, missingDays }) => (missingDays > 0 ? `${model} (${missingDays})` : []));
  return [
    ...(charged.length > 0
      ? [`Days without a forecast, each charged the worst loss of that day: ${listed(charged)}.`]
      : []),
    ...(uncoveredDays > 0 ? [`Days left out, as no model had a forecast: ${formatCount(uncoveredDays)}.`] : []),
  ];
}

export function describeSeries(
  result: SeriesRanking,
  { criterion, horizon, confidence, realized }: Ranking,
  top: number | undefined,
): string[] {
  const { series, days, firstOrigin, lastOrigin, zeroRealizations, benchmark, ranking, unranked } = result;
  if (ranking.length === 0)
    return [
      `${series}: no forecast can be scored at horizon ${horizon}, so nothing is ranked.`,
      ...describeEnding(result),
      '',
    ];
  const { shown, note } = leaders(ranking, top);
  const besideQlike = criterion !== 'qlike';
  const header = ['', 'model', ...(besideQlike ? [criterion] : []), 'QLIKE', 'MCS p', 'DM p'];
  const rows = shown.map((row) => [
    `${row.rank}${row.inConfidenceSet ? '*' : ''}`,
    row.model,
    ...(besideQlike ? [formatDigits(row.loss, 5)] : []),
    formatDecimals(row.criteria.qlike, 5),
    ...[row.mcsPValue, row.dieboldMariano?.pValue].map((p) => formatDecimals(p, 3)),
  ]);
  const reasons = [...new Set(unranked.map(({ reason }) => reason))].map((reason) => {
    const ids = unranked.filter((entry) => entry.reason === reason).map(({ model }) => model);
    return `Not ranked, as ${reason}: ${listed(ids)}.`;
  });
  const sentences = [
    conclusion(result, confidence),
    ...(ranking.length > 1
      ? [
          benchmark === null
            ? 'The benchmark is not ranked, so nothing is tested against it.'
            : `DM is the Diebold-Mariano test against ${benchmark}. It does not allow for the search among many, as MCS p does.`,
        ]
      : []),
    ...(ranking.length > 1 && horizon === 1 && !/qlike|-se-var/.test(criterion)
      ? ['On this loss, p-values are too small unless thousands of days are scored.']
      : []),
    ...(criterion.startsWith('median') ? ['The tests are of the mean loss.'] : []),
    ...(criterion.includes('-le-') && zeroRealizations > 0
      ? [`${zeroRealizations} days with a realized variance of zero are left out.`]
      : []),
    ...describeGaps(result),
    ...reasons,
  ];
  return [
    ...wrap(
      `${series}: ${horizon}-day forecasts from ${formatCount(days)} origins, ${firstOrigin} to ${lastOrigin}${realized === 'squares' ? '' : `, against ${realized === 'rv' ? 'rv' : 'the sample variance'}`}. Smaller losses are better.`,
    ),
    ...describeEnding(result),
    '',
    ...alignColumns([header, ...rows], 2),
    ...note,
    ...describeUsage(shown),
    '',
    ...sentences.flatMap(wrap),
    '',
  ];
}

export function describeUniverse(
  { series: all, overall = [], criterion, confidence }: Ranking,
  top: number | undefined,
): string[] {
  const { shown, note } = leaders(overall, top);
  const rows = shown.map(({ model, meanRank, wins, inConfidenceSet }) => [
    model,
    formatDecimals(meanRank, 1),
    formatCount(wins),
    formatCount(inConfidenceSet),
  ]);
  const firsts = all.map(({ series, ended, days, leader, ranking }) => [
    markedSeries({ series, ended }),
    leader ?? '-',
    formatCount(days),
    formatDigits(ranking.find(({ model }) => model === leader)?.loss, 5),
  ]);
  const gapped = all.filter((one) => describeGaps(one).length > 0).map(({ series }) => series);
  return [
    ...alignColumns([['series', 'leader', 'days', criterion], ...firsts], 2),
    ...describeEndings(all),
    '',
    `Over the ${formatCount(all.length)} series; --series NAME or --json has a series' whole ranking:`,
    '',
    ...alignColumns([['model', 'mean rank', 'first in', `in the ${formatPercent(confidence)} set of`], ...rows]),
    ...note,
    ...(gapped.length > 0
      ? wrap(
          `Some forecasts are missing in ${listed(gapped)}. Each is charged the worst loss of its day, or the day is left out if no model had one.`,
        )
      : []),
  ];
}
