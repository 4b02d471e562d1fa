// The top of the page: the answer in plain words.
import { leaderRowOf, type Detail } from '../findings.js';
import { counted, digits } from '../format.js';
import { markup, note, type Content, type Markup } from '../markup.js';
import { conclusionOf } from '../conclusion.js';
import { warningList } from '../warnings.js';
import { card, riskCards } from './tails.js';

function tomorrowOf({ tomorrow, ahead, forecast, unit }: Detail): Content {
  if (!tomorrow) return markup`<p>Tomorrow's volatility is unknown: every fit failed at the last origin.</p>`;
  const remark = `standard deviation of a day; ${digits(tomorrow.annualVolatility)}${unit} a year`;
  const cards = [
    card("Tomorrow's volatility", `${digits(tomorrow.volatility)}${unit}`, remark),
    riskCards(tomorrow.risk, tomorrow.backtest, unit, forecast.units),
    ahead && riskCards(ahead.risk, ahead.tests, unit, forecast.units),
  ];
  const day = typeof forecast.origin === 'number' ? `observation ${forecast.origin}` : forecast.origin;
  return [
    markup`<dl class="cards">${cards}</dl>`,
    note(
      `From ${tomorrow.model}, for the day after ${day}${unit ? '' : ", in the returns' units"}. The return should fall below the 1% Value-at-Risk (VaR) on one day in a hundred; the expected shortfall is its mean on such days.${forecast.notes.map((text) => ` ${text}`).join('')}`,
    ),
  ];
}

export function answer(detail: Detail, warnings: readonly string[]): Markup {
  const { ranking, days, firstOrigin, lastOrigin } = detail.ranking;
  const leader = leaderRowOf(detail);
  const peers = ranking.filter(({ inConfidenceSet }) => inConfidenceSet).length - 1;
  const lead =
    leader &&
    markup`The ${leader.kind} <strong>${leader.model}</strong> forecast volatility best over ${counted(days, 'day')}${leader.rank > 1 && ' of those that have a forecast for tomorrow'}, with forecasts made from ${firstOrigin} to ${lastOrigin}. `;
  const company = peers > 0 && ` ${counted(peers, 'other')} cannot be told apart from the leader.`;
  return markup`<section class="answer"><p class="lead">${lead}${conclusionOf(detail).sentence}${company}</p>
${tomorrowOf(detail)}${warningList(warnings)}</section>`;
}
