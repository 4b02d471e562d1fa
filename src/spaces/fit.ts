// The library's `fit`: one model on a whole series, with standard errors and diagnostics.
import { parameterNames } from '../../kernels/model.js';
import { compileFilter, compileFormula } from '../../kernels/script/functions.js';
import { SimdBackend } from '../backends/simd.js';
import { toSeries, type SeriesInput } from '../data/named.js';
import { InputError } from '../errors.js';
import { describeWindow, factorsToDataUnits, loglikInDataUnits, peaksOf, scaleOf, toReported } from '../fit/scaling.js';
import { MOST_STARTS } from '../fit/search.js';
import { maximize } from '../fit/single.js';
import { aic, bic, findForecastFault } from '../fit/status.js';
import { checkOptionNames, wholeNumber } from '../options.js';
import type { ljungBox } from '../statistics/ljung-box.js';
import { regressorsOf } from './arch/ids.js';
import { buildModel } from './arch/models.js';
import { toDataset, withColumns } from './dataset.js';

export interface FitOptions {
  /** An id such as `ar1-garch-p1q1`. */
  readonly model: string;
  /** More seeded starts: slower, surer. */
  readonly starts?: number;
}

export type LjungBoxTest = NonNullable<ReturnType<typeof ljungBox>>;

interface FitSubject {
  readonly series: string;
  readonly model: string;
  readonly nobs: number;
  /** The number of estimated parameters. */
  readonly k: number;
}

export interface SuccessfulFit extends FitSubject {
  /** `boundary` is a maximum on a constraint. */
  readonly status: 'converged' | 'boundary';
  readonly loglik: number;
  readonly aic: number;
  readonly bic: number;
  readonly params: Record<string, number>;
  /** Each is null where its matrix is singular or not definite; `warnings` then says so. */
  readonly stderr: Record<'hessian' | 'opg' | 'robust', Record<string, number | null>>;
  readonly persistence: number;
  /** On the standardized residuals and on their squares. */
  readonly ljungBox: Record<'residuals' | 'squares', LjungBoxTest | null>;
  /** For the day after the last. */
  readonly forecast: { readonly mean: number; readonly variance: number };
  readonly warnings: string[];
}

export interface FailedFit extends FitSubject {
  readonly status: 'failed';
  readonly reason: string;
}

export type FitResult = SuccessfulFit | FailedFit;

const LJUNG_BOX_LAGS = 10;

/** Fits one model to a whole series by maximum likelihood. Results are in the units of the returns. */
export async function fit(data: SeriesInput, options: FitOptions): Promise<FitResult> {
  checkOptionNames(options, ['model', 'starts']);
  const model = buildModel(options.model);
  const starts = wholeNumber('starts', options.starts ?? 0, 0, MOST_STARTS);
  const columns = regressorsOf([model.id]);
  const series = withColumns(toSeries(data), columns, [model]);
  const { name, returns } = series;
  const dataset = toDataset(series, columns);
  const window = describeWindow(dataset, 0, returns.length);
  if (typeof window === 'string') throw new InputError(window);
  const { recursion } = model;
  const [nobs, k] = [returns.length, recursion.parameters.length];
  const subject = { series: name, model: model.id, nobs, k };

  const cpu = new SimdBackend();
  cpu.load(dataset);
  const verdict = await maximize(model, cpu, window, starts);
  if (verdict.status === 'failed') return { ...subject, ...verdict };
  const estimate = { window, parameters: verdict.maximum.position, origins: 1, loglik: NaN };
  let [mean, variance] = [NaN, NaN];
  cpu.forecast(
    model,
    [estimate],
    1,
    (_fit, _origin, means, variances) => ([mean, variance] = [means[0], variances[0]]),
  );
  const reason = findForecastFault(mean, variance, peaksOf(dataset, window, 1)[0]);
  if (reason) return { ...subject, status: 'failed', reason };
  const forecast = { mean: mean * scaleOf(window), variance: variance * scaleOf(window) ** 2 };

  // Loaded here, so that a sweep does not pay for them.
  const [{ standardErrors }, { ljungBox }] = await Promise.all([
    import('../fit/standard-errors.js'),
    import('../statistics/ljung-box.js'),
  ]);
  const errors = standardErrors(model, dataset, estimate);
  const warnings = Object.entries(errors).flatMap(([kind, values]) =>
    values ? [] : [`${kind} standard errors are unavailable: their matrix is singular or not definite`],
  );
  if (verdict.status === 'boundary')
    warnings.push('the estimate is on a constraint, where standard errors are only a rough guide');
  const named = <Value>(valueAt: (index: number) => Value): Record<string, Value> =>
    Object.fromEntries(parameterNames(model).map((parameter, index) => [parameter, valueAt(index)]));
  const namedErrors = (values: number[] | null): Record<string, number | null> =>
    named((index) => values?.[index] ?? null);

  const reported = toReported(model, estimate.parameters, factorsToDataUnits(window));
  const filter = compileFilter(recursion, [recursion.residual], []);
  const [residuals] = filter(estimate.parameters, window.statistics, dataset.values, nobs).paths;
  const loglik = loglikInDataUnits(estimate.loglik, window);
  return {
    ...subject,
    status: verdict.status,
    loglik,
    aic: aic(loglik, k),
    bic: bic(loglik, k, nobs),
    params: named((index) => reported[index]),
    stderr: { hessian: namedErrors(errors.hessian), opg: namedErrors(errors.opg), robust: namedErrors(errors.robust) },
    persistence: compileFormula([model.persistence], recursion.parameters)(estimate.parameters)[0],
    ljungBox: {
      residuals: ljungBox(residuals, LJUNG_BOX_LAGS, model.meanLags),
      squares: ljungBox(
        residuals.map((residual) => residual ** 2),
        LJUNG_BOX_LAGS,
      ),
    },
    forecast,
    warnings,
  };
}
