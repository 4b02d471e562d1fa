// For a portfolio: tomorrow's correlations, and where its risk comes from.
import type { Detail } from '../findings.js';
import { decimals, digits, percent } from '../format.js';
import { markup, note, section, type Content, type Markup } from '../markup.js';
import { numberColumn, table } from '../table.js';

const MOST_ASSETS = 30;

/** Blue for positive and orange for negative, pale enough to read the number on. */
function cell(correlation: number): Markup {
  const shade = `rgba(${correlation < 0 ? '230,159,0' : '0,114,178'},${(0.65 * Math.abs(correlation)).toFixed(2)})`;
  return markup`<td style="background:${shade}">${decimals(100 * correlation, 0)}</td>`;
}

export function correlations({ forecast: { portfolio }, unit }: Detail): Content {
  if (!portfolio) return undefined;
  const { model, assets, weights, covariance, correlation, riskShares } = portfolio;
  const byRisk = [...assets.keys()].sort((left, right) => riskShares[right] - riskShares[left]);
  const shown = byRisk.slice(0, MOST_ASSETS).sort((left, right) => left - right);
  const heads = shown.map((at) => markup`<th scope="col"><span>${assets[at]}</span></th>`);
  const rows = shown.map(
    (row) =>
      markup`<tr><th scope="row">${assets[row]}</th>${shown.map((column) => cell(correlation[row][column]))}</tr>`,
  );
  const which = shown.length < assets.length ? `, among the ${shown.length} assets that add most risk` : '';
  return section(
    'Correlations',
    note(`Tomorrow's correlations under ${model}, in percent${which}.`),
    markup`<div class="scroll whole" tabindex="0" role="region" aria-label="Correlations"><table class="matrix"><thead><tr><td></td>${heads}</tr></thead><tbody>${rows}</tbody></table></div>`,
    markup`<h3>Where the risk comes from</h3>`,
    table<number>(
      'Assets',
      [
        { title: 'Asset', show: (at) => assets[at] },
        numberColumn('Weight', (at) => weights[at], digits),
        numberColumn(`Next volatility${unit && ` (${unit})`}`, (at) => Math.sqrt(covariance[at][at]), digits),
        numberColumn(
          'Share of variance',
          (at) => riskShares[at],
          (value) => percent(value, 1),
        ),
      ],
      byRisk,
    ),
  );
}
