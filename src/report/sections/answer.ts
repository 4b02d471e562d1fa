// The top of the page: the answer in plain words.
import { nextDayOf } from '../ended.js';
import type { Detail } from '../findings.js';
import { counted, digits } from '../format.js';
import { markup, note, type Content, type Markup } from '../markup.js';
import { conclusionOf } from '../conclusion.js';
import { leaderRowOf } from '../outline.js';
import { warningList } from '../warnings.js';
import { card, explainLevel, riskCards } from './tails.js';

function tomorrowOf({ summary, leader, isNamed, tomorrow, ahead, forecast, levels, unit }: Detail): Content {
  const title = summary.ended ? `The volatility for ${nextDayOf(summary)}` : "Tomorrow's volatility";
  if (!tomorrow)
    return markup`<p>${title} is unknown: ${isNamed ? `${leader} has no forecast from` : 'every fit failed at'} the last origin.</p>`;
  const remark = `standard deviation of a day; ${digits(tomorrow.annualVolatility)}${unit} a year`;
  const cards = [
    card(title, `${digits(tomorrow.volatility)}${unit}`, remark),
    riskCards(tomorrow.risk, tomorrow.backtest, unit, forecast.units),
    ahead && riskCards(ahead.risk, ahead.tests, unit, forecast.units),
  ];
  const day = typeof forecast.origin === 'number' ? `observation ${forecast.origin}` : forecast.origin;
  return [
    markup`<dl class="cards">${cards}</dl>`,
    note(
      `From ${tomorrow.model}, for the day after ${day}${unit ? '' : ", in the returns' units"}. ${explainLevel(levels)}${forecast.notes.map((text) => ` ${text}`).join('')}`,
    ),
  ];
}

export function answer(detail: Detail, warnings: readonly string[]): Markup {
  const { ranking, days, firstOrigin, lastOrigin } = detail.ranking;
  const leader = leaderRowOf(detail);
  const peers = ranking.filter(({ inConfidenceSet }) => inConfidenceSet).length - 1;
  const span = `over ${counted(days, 'day')}`;
  const standing = detail.isNamed
    ? `, which was asked for, ranks ${leader?.rank} of ${ranking.length} at forecasting volatility ${span}`
    : ` forecast volatility best ${span}${leader?.rank === 1 ? '' : ` of those that have a forecast for ${nextDayOf(detail.summary)}`}`;
  const lead =
    leader &&
    markup`The ${leader.kind} <strong>${leader.model}</strong>${standing}, with forecasts made from ${firstOrigin} to ${lastOrigin}. `;
  const company =
    peers > 0 && ` ${counted(peers, 'other')} cannot be told apart from the ${detail.isNamed ? 'best' : 'leader'}.`;
  return markup`<section class="answer"><p class="lead">${lead}${conclusionOf(detail).sentence}${company}</p>
${tomorrowOf(detail)}${warningList(warnings)}</section>`;
}
