// The top of the page: the answer in plain words.
import { leaderRowOf, type Detail } from '../findings.js';
import { counted, digits, percent } from '../format.js';
import { markup, note, type Content, type Markup } from '../markup.js';
import { conclusionOf } from '../conclusion.js';
import { warningList } from '../warnings.js';

function tomorrowOf({ tomorrow, forecast, unit }: Detail): Content {
  if (!tomorrow) return markup`<p>Tomorrow's volatility is unknown: every fit failed at the last origin.</p>`;
  const card = (title: string, value: number | null, remark: string): Markup =>
    markup`<div><dt>${title}</dt><dd><strong>${digits(value)}${unit}</strong>${remark}</dd></div>`;
  const risks = tomorrow.risk.map(({ level, var: quantile, es }, at) => {
    const failure = tomorrow.backtest[at].passes === false ? '; failed its backtest' : '';
    return card(`${percent(level)} VaR`, quantile, `expected shortfall ${digits(es)}${unit}${failure}`);
  });
  const day = typeof forecast.origin === 'number' ? `observation ${forecast.origin}` : forecast.origin;
  return [
    markup`<dl class="cards">${card("Tomorrow's volatility", tomorrow.volatility, 'standard deviation of a day')}${risks}</dl>`,
    note(
      `From ${tomorrow.model}, for the day after ${day}${unit ? '' : ", in the returns' units"}. The return should fall below the 1% Value-at-Risk (VaR) on one day in a hundred; the expected shortfall is its mean on such days.`,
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
