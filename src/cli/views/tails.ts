// The words and columns for VaR that several commands share.
import type { AssetShares, Coverage, Risk, SeriesForecast, Tail } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, formatDigits, formatPercent, printLines, wrap } from '../text.js';
import { hasFailed } from './coverage.js';

type Units = SeriesForecast['units'];

export const unitsText = (units: Units): string =>
  units === null ? "in the returns' units" : units === 'percent' ? 'in percent' : 'in decimals';

export const inUnits = (value: number | null, units: Units): string =>
  formatDigits(value, 4) + (units === 'percent' && value !== null ? '%' : '');

export const horizonText = (horizon: number): string => (horizon === 1 ? '1 day' : `${horizon} days`);

/** In whole units, unless it is small. */
export function formatMoney(amount: number | null | undefined): string {
  if (typeof amount !== 'number') return '-';
  const size = Math.abs(amount);
  return size >= 1000 && size < 1e18
    ? (amount < 0 ? '-' : '') + formatCount(Math.round(size))
    : formatDigits(amount, 4);
}

export const describeTail = (tail: Tail): string =>
  ({
    model: 'with its own distribution',
    fhs: 'with the tail of its past residuals (fhs)',
    evt: 'with a Pareto tail fitted to its past residuals (evt)',
  })[tail];

export const hasMoney = (risk: readonly Risk[]): boolean => risk.some(({ varAmount }) => typeof varAmount === 'number');

type Noted = readonly Pick<SeriesForecast, 'notes'>[];

export const describeNotes = (all: Noted): string[] => [...new Set(all.flatMap(({ notes }) => notes))].flatMap(wrap);

export function printNotesOn(all: Noted): void {
  if (all.some(({ notes }) => notes.length > 0)) printLines(['', ...describeNotes(all)]);
}

export const atLowestLevel = <Entry extends { readonly level: number }>(entries: readonly Entry[]): Entry[] =>
  entries.filter(({ level }) => entries.every((other) => other.level >= level));

/** In money, with the mark of a failed backtest. */
export const markedMoney = (amount: number | null | undefined, coverage: Coverage | undefined): string =>
  formatMoney(amount) + (typeof amount === 'number' && hasFailed(coverage) ? '!' : ' ');

/** At the lowest level, for each horizon. */
export function describeShares({
  assets,
  weights,
  tailShares,
}: {
  readonly assets: readonly string[];
  readonly weights: readonly number[];
  readonly tailShares: readonly AssetShares[];
}): string[] {
  const shown = atLowestLevel(tailShares);
  if (shown.length === 0) return [];
  const header = shown.flatMap(({ horizon, varAmounts }, at) => [
    `% of ${horizon}-day VaR`,
    '% of ES',
    ...(varAmounts && at === 0 ? ['VaR, money'] : []),
  ]);
  const rows = assets.flatMap((asset, place) => {
    const cells = shown.flatMap(({ varShares, esShares, varAmounts }, at) => [
      ...[varShares, esShares].map((shares) => formatDecimals(100 * shares[place], 1)),
      ...(varAmounts && at === 0 ? [formatMoney(varAmounts[place])] : []),
    ]);
    return weights[place] === 0 ? [] : [[asset, ...cells]];
  });
  return [
    ...wrap(
      `Each asset's share of the ${formatPercent(shown[0].level)} VaR and expected shortfall (ES). A hedge's is negative. From past residuals, those of one day rest on few days, and are rough.`,
    ),
    '',
    ...alignColumns([['asset', ...header], ...rows]),
    '',
  ];
}
