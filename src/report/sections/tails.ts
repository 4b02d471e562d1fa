// VaR and shortfall, and each asset's share of them.
import type { AssetShares } from '../../results/asset-shares.js';
import { levelText, lowestLevelOf } from '../../results/levels.js';
import type { Risk } from '../../results/risk.js';
import type { Coverage } from '../../results/risk-record.js';
import type { Scale } from '../../results/units.js';
import { digits, money, percent } from '../format.js';
import { markup, note, section, type Content, type Markup } from '../markup.js';
import { numberColumn, table, type ReportColumn } from '../table.js';

export const card = (title: string, value: string, remark: string): Markup =>
  markup`<div><dt>${title}</dt><dd><strong>${value}</strong>${remark}</dd></div>`;

export function explainLevel(levels: readonly number[]): string {
  const level = levelText(lowestLevelOf(levels));
  return `The return should fall below the ${level} Value-at-Risk (VaR) on ${level} of days; the expected shortfall is its mean on such days.`;
}

/** With amounts for weights, a return is no share of anything, and only the money is worth showing. */
export const isOnlyMoney = (risk: readonly Risk[], units: Scale['units']): boolean =>
  units === null && risk.some(({ varAmount }) => typeof varAmount === 'number');

/** @param backtest for each entry, where it has been tested */
export const riskCards = (
  risk: readonly Risk[],
  backtest: readonly Pick<Coverage, 'passes'>[],
  unit: string,
  units: Scale['units'],
): Markup[] =>
  risk.map(({ level, horizon = 1, var: quantile, es, varError, varAmount, esAmount }, at) => {
    const [asReturn, hasMoney] = [`${digits(quantile)}${unit}`, typeof varAmount === 'number'];
    const remarks = [
      hasMoney && !isOnlyMoney(risk, units) && `a return of ${asReturn}`,
      `expected shortfall ${hasMoney ? money(esAmount) : `${digits(es)}${unit}`}`,
      varError && quantile && `simulation error ${percent(varError / Math.abs(quantile))} of the VaR`,
      backtest.at(at)?.passes === false && 'failed its backtest',
    ];
    const title = `${levelText(level)} VaR${horizon > 1 ? ` over ${horizon} days` : ''}`;
    return card(title, hasMoney ? money(varAmount) : asReturn, remarks.filter(Boolean).join('; '));
  });

/** At the lowest level. */
export function sharesTable(
  portfolio:
    | {
        readonly assets: readonly string[];
        readonly weights: readonly number[];
        readonly tailShares: readonly AssetShares[];
      }
    | undefined,
): Content {
  const shown =
    portfolio?.tailShares.filter(({ level }, _, all) => level === lowestLevelOf(all.map((other) => other.level))) ?? [];
  if (!portfolio || shown.length === 0) return false;
  const asShare = (value: number | null | undefined): string => percent(value, 1);
  const columns: ReportColumn<number>[] = [
    { title: 'Asset', show: (asset) => portfolio.assets[asset] },
    numberColumn('Held', (asset) => portfolio.weights[asset], money),
    ...shown.flatMap(({ horizon, varShares, esShares, varAmounts }) => [
      numberColumn<number>(`${horizon}-day VaR`, (asset) => varShares[asset], asShare),
      ...(varAmounts ? [numberColumn<number>('in money', (asset) => varAmounts[asset], money)] : []),
      numberColumn<number>(`${horizon}-day shortfall`, (asset) => esShares[asset], asShare),
    ]),
  ];
  return section(
    'Where the risk is',
    note(
      `Each asset's share of the ${levelText(shown[0].level)} VaR and shortfall: what it loses, on average, when the portfolio loses that much. A hedge's is negative.`,
    ),
    table(
      'Shares of risk',
      columns,
      [...portfolio.assets.keys()].filter((asset) => portfolio.weights[asset] !== 0),
    ),
  );
}
