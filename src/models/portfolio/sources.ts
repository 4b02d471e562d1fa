// A specification as its sources: the series that each have a variance of their own, and whose sums are the assets.
// Most have the assets themselves. O-GARCH has components, and the observed factor has that factor and the residuals.
import { stagesOf, type AssetWindow, type Estimates } from './asset-window.js';
import { FILTER_DAYS, type Specification } from './ids.js';
import { latentVariances } from './process.js';

export interface Sources {
  /** From the window's first day. The variances go a day further, and are NaN before `firstDay`. */
  readonly series: readonly Float64Array[];
  readonly variances: readonly Float64Array[];
  readonly firstDay: number;
  /** What a unit of a source adds to an asset's return. */
  readonly loading: (source: number, asset: number) => number;
}

const own = (source: number, asset: number): number => (source === asset ? 1 : 0);

/** @param filtered gives each asset's variances by row of the data, for a specification that filters them */
export function sourcesOf(
  assetWindow: AssetWindow,
  specification: Specification,
  estimates: Estimates,
  filtered: () => readonly Float64Array[],
): Sources {
  const { assets, refit, days } = assetWindow;
  if (specification.variances) {
    const variances = filtered().map((path) => path.subarray(refit.start, refit.start + days));
    return { series: assets, variances, firstDay: FILTER_DAYS, loading: own };
  }
  if (specification.kind === 'hrs') {
    const { loadings, common, own: parts } = latentVariances(assetWindow, specification, estimates);
    const variances = parts.map((path, at) => path.map((variance, day) => variance + loadings[at] ** 2 * common[day]));
    return { series: assets, variances, firstDay: 0, loading: own };
  }
  const stages = stagesOf(specification);
  const found = {
    series: stages.flatMap(({ source }) => assetWindow.series(source)),
    variances: stages.flatMap((stage) => assetWindow.variances(stage, estimates)),
    firstDay: 0,
  };
  if (specification.kind === 'dp') {
    const { loadings } = assetWindow;
    return { ...found, loading: (source, asset) => (source === 0 ? loadings[asset] : own(source - 1, asset)) };
  }
  if (specification.kind !== 'ogarch') return { ...found, loading: own };
  const { deviations, vectors } = assetWindow.rotation;
  return { ...found, loading: (source, asset) => vectors[source][asset] * deviations[asset] };
}

/** Each source's standardized residuals. One is zero on a day when the source had no variance. */
export const errorsOf = ({ series, variances }: Sources): Float64Array[] =>
  series.map((values, source) => {
    const [errors, path] = [new Float64Array(values.length), variances[source]];
    for (let day = 0; day < errors.length; day++) if (path[day] > 0) errors[day] = values[day] / Math.sqrt(path[day]);
    return errors;
  });

/** What a unit of each source adds to the return of these holdings. */
export const exposuresOf = ({ series, loading }: Sources, held: Float64Array): number[] =>
  series.map((_, source) => held.reduce((total, weight, asset) => total + weight * loading(source, asset), 0));
