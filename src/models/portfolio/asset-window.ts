// One refit's view of the assets, and the series that the specifications derive from them. Each is worked out once.
import type { InstructionSet } from '../../../kernels/simd/format.js';
import { EigenvalueDecomposition } from 'ml-matrix';
import { compileFilter, type Filter as PathFilter } from '../../../kernels/script/functions.js';
import type { Model } from '../../../kernels/model.js';
import type { Dataset, Point, Window } from '../../backends/backend.js';
import { describeWindow, fromReported, scaleOf } from '../../fit/scaling.js';
import { dot, packed } from '../../statistics/linear-algebra.js';
import { buildModel } from '../returns/arch/models.js';
import type { Refit } from '../design.js';
import type { Specification } from './ids.js';
import { scaleInPlace, toMatrix } from './matrices.js';
import { meanProducts } from './recurrence.js';

/** A specification's estimates, by the names that are reported. */
export type Estimates = ReadonlyMap<string, number>;

/** A group of series that each get a univariate model. */
export type StageInput = 'assets' | 'components' | 'factor' | 'residuals';

export interface Stage {
  readonly source: StageInput;
  readonly model: string;
}

/** A model at its estimates, with data that begins on the window's first day. */
export interface FittedPoint {
  readonly model: Model;
  readonly dataset: Dataset;
  readonly point: Point;
}

const RESIDUAL_STAGE: Stage = { source: 'residuals', model: 'zero-garch-p1q1' };

export function stagesOf({ kind, p, q, variances }: Specification): Stage[] {
  const model = `zero-${kind === 'adcc' ? 'gjr' : 'garch'}-p${p}q${q}`;
  if (variances || kind === 'hrs') return [];
  if (kind === 'dp') return [{ source: 'factor', model }, RESIDUAL_STAGE];
  return [{ source: kind === 'ogarch' ? 'components' : 'assets', model }];
}

export function remember<Value>(known: Map<string, Value>, key: string, compute: () => Value): Value {
  if (!known.has(key)) known.set(key, compute());
  return known.get(key) as Value;
}

const univariate = new Map<string, { readonly model: Model; readonly filter: PathFilter }>();

function univariateOf(id: string): { readonly model: Model; readonly filter: PathFilter } {
  return remember(univariate, id, () => {
    const model = buildModel(id);
    return { model, filter: compileFilter(model.recursion, [model.recursion.variance], []) };
  });
}

function combine(series: readonly Float64Array[], weights: ArrayLike<number>): Float64Array {
  const total = new Float64Array(series[0].length);
  for (let at = 0; at < series.length; at++) {
    const [values, weight] = [series[at], weights[at]];
    for (let day = 0; day < total.length; day++) total[day] += weight * values[day];
  }
  return total;
}

function centred(values: Float64Array): Float64Array {
  const ones = new Float64Array(values.length).fill(1);
  return combine([values, ones], [1, -dot(values, ones, values.length) / values.length]);
}

/** Days are counted from the window's first. A path's value on a day is the forecast for that day. */
export class AssetWindow {
  /** The returns up to the last origin that uses this refit. */
  readonly assets: readonly Float64Array[];
  /** The days that paths cover: one more than are seen. */
  readonly days: number;
  private readonly known = new Map<string, unknown>();

  constructor(
    readonly names: readonly string[],
    readonly history: readonly Float64Array[],
    readonly refit: Refit,
    readonly simd: InstructionSet,
  ) {
    this.days = refit.length + refit.origins;
    this.assets = history.map((returns) => returns.subarray(refit.start, refit.start + this.days - 1));
  }

  once<Value>(key: string, compute: () => Value): Value {
    return remember(this.known, key, compute) as Value;
  }

  /** For each principal component of the window's correlations, largest first, what it adds to each asset's return. */
  get rotation(): { readonly deviations: number[]; readonly vectors: number[][] } {
    return this.once('rotation', () => {
      const { length } = this.refit;
      const covariance = meanProducts(
        this.simd,
        this.assets.map((returns) => centred(returns.subarray(0, length))),
        length,
      );
      const deviations = this.names.map((_, at) => Math.sqrt(covariance[packed(at, at)]) || 1);
      const correlation = toMatrix(covariance, deviations.length).divRowVector(deviations).divColumnVector(deviations);
      const { eigenvectorMatrix } = new EigenvalueDecomposition(correlation, { assumeSymmetric: true });
      return { deviations, vectors: eigenvectorMatrix.transpose().to2DArray().reverse() };
    });
  }

  /** Each asset's slope on the mean of all. */
  get loadings(): number[] {
    return this.once('loadings', () => {
      const [[factor], { length }] = [this.series('factor'), this.refit];
      const size = dot(factor, factor, length);
      return this.assets.map((returns) => dot(factor, returns, length) / size || 0);
    });
  }

  series(source: StageInput): readonly Float64Array[] {
    return this.once(source, () => {
      if (source === 'assets') return this.assets;
      if (source === 'factor')
        return [
          combine(
            this.assets,
            this.names.map(() => 1 / this.names.length),
          ),
        ];
      if (source === 'residuals')
        return this.assets.map((returns, at) => combine([returns, ...this.series('factor')], [1, -this.loadings[at]]));
      const { deviations, vectors } = this.rotation;
      return vectors.map((vector) =>
        combine(
          this.assets,
          vector.map((weight, at) => weight / deviations[at]),
        ),
      );
    });
  }

  /** What the names of each series' parameters start with. */
  labels(source: StageInput): readonly string[] {
    if (source === 'factor') return ['factor'];
    return source === 'components' ? this.names.map((_, at) => `pc${at + 1}`) : this.names;
  }

  /** Each series' window, and its values with room for the day that is only forecast. */
  private windows(source: StageInput): { readonly window: Window | string; readonly rows: Float64Array }[] {
    return this.once(`windows ${source}`, () =>
      this.series(source).map((values) => {
        const rows = new Float64Array(this.days);
        rows.set(values);
        return { window: describeWindow({ values, columns: 1 }, 0, this.refit.length), rows };
      }),
    );
  }

  /** Of each series in the stage. One that is constant has none. */
  points({ source, model: id }: Stage, estimates: Estimates): (FittedPoint | undefined)[] {
    const [{ model }, labels] = [univariateOf(id), this.labels(source)];
    return this.windows(source).map(({ window, rows }, at) => {
      if (typeof window === 'string') return undefined;
      const reported = model.report.variables.map(({ name }) => estimates.get(`${labels[at]}.${name}`) ?? NaN);
      const point = { window, parameters: fromReported(model, reported, window.multipliers) };
      return { model, dataset: { values: rows, columns: 1 }, point };
    });
  }

  /** Specifications that share a stage share its estimates, so any of them will do. */
  variances(stage: Stage, estimates: Estimates): Float64Array[] {
    return this.once(`${stage.source} ${stage.model}`, () =>
      this.points(stage, estimates).map((fitted) => {
        if (!fitted) return new Float64Array(this.days).fill(NaN);
        const { window, parameters } = fitted.point;
        const [path] = univariateOf(stage.model).filter(
          parameters,
          window.statistics,
          fitted.dataset.values,
          this.days,
        ).paths;
        return scaleInPlace(path, scaleOf(window) ** 2);
      }),
    );
  }
}
