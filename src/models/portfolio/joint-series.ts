// The sample of multivariate models: the equally weighted portfolio, with the assets as its columns.
import type { Series } from '../../data/series.js';
import { InputError } from '../../errors.js';
import { columnOf } from '../dataset.js';
import type { Sample } from '../design.js';
import type { NeededColumns, SampleForm } from '../preparation.js';
import { isPortfolioId } from './ids.js';

const MOST_ASSETS = 1000;

/** The assets are taken in the order of their names, so the order that they come in changes nothing. */
function joinAssets(all: readonly Series[]): Sample & { readonly assets: string[] } {
  if (all.length < 2 || all.length > MOST_ASSETS)
    throw new InputError(`a multivariate model takes 2 to ${MOST_ASSETS} assets, not ${all.length}`);
  const sorted = all.toSorted((left, right) => (left.name < right.name ? -1 : 1));
  const [{ name: firstName, returns, dates }] = sorted;
  for (const { name, ...other } of sorted) {
    if (name === 'factor') throw new InputError('an asset may not be named "factor", which the factor models use');
    if (other.returns.length === returns.length && other.dates?.join() === dates?.join()) continue;
    throw new InputError(
      `${JSON.stringify(name)} and ${JSON.stringify(firstName)} do not have the same days; readAssets aligns them`,
    );
  }
  return {
    name: 'portfolio',
    returns: Float64Array.from(
      returns,
      (_, day) => sorted.reduce((total, asset) => total + asset.returns[day], 0) / sorted.length,
    ),
    dates,
    columns: Object.fromEntries(sorted.map((asset) => [asset.name, asset.returns])),
    assetPrices: Object.fromEntries(
      sorted.flatMap(({ name, lastPrice }) => (lastPrice === undefined ? [] : [[name, lastPrice]])),
    ),
    assets: sorted.map(({ name }) => name),
  };
}

const onlyAssets = (): NeededColumns => ({ extra: [], realized: false, assets: true });

export const jointSeries: SampleForm = {
  joinsSeries: true,
  neededColumns: onlyAssets,
  storedColumns: onlyAssets,
  prepare(all, { models, rvUnits, jumpLevel }) {
    const single = models.find((id) => !isPortfolioId(id));
    if (single)
      throw new InputError(`${single} is a model of one series, so it cannot be swept with multivariate ones`);
    if (rvUnits !== undefined || jumpLevel !== undefined)
      throw new InputError('multivariate models have no use for the units of rv or a jump level');
    const { assets, ...sample } = joinAssets(all);
    return { design: { models, assets }, samples: [sample] };
  },
  namesIn: (_name, { assets = [] }) => assets,
  seriesIn: (sample, { assets = [] }) =>
    assets.map((name) => ({
      name,
      returns: columnOf(sample, name),
      dates: sample.dates,
      lastPrice: sample.assetPrices?.[name],
    })),
  spareColumns: () => [],
  renew: (_stored, all) => joinAssets(all),
};
