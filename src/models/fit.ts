// The library's `fit`: one model on a whole series, with standard errors and diagnostics.
import { toSeries, type SeriesInput } from '../data/named.js';
import { InputError } from '../errors.js';
import { MOST_STARTS } from '../fit/search.js';
import { aic, bic } from '../fit/status.js';
import { checkOptionNames, wholeNumber } from '../options.js';
import { ljungBox } from '../statistics/ljung-box.js';
import { kindOf, storedValuesOf, traitsOf } from './catalog.js';
import type { JumpStatistics } from './estimate.js';
import { loadPlugins, type PluginOptions } from './plugins.js';
import type { DesignOptions } from './preparation.js';
import { prepare } from './prepare.js';

export interface FitOptions extends DesignOptions, PluginOptions {
  /** An id such as `ar1-garch-p1q1`, `mem+leverage` or `har`. */
  readonly model: string;
  /** More seeded starts: slower, surer. */
  readonly starts?: number;
}

export type LjungBoxTest = NonNullable<ReturnType<typeof ljungBox>>;

type ErrorsByName = Record<string, number | null>;

interface FitSubject {
  readonly series: string;
  readonly model: string;
  readonly nobs: number;
  /** The number of estimated parameters. */
  readonly k: number;
  /** What was assumed about the data. */
  readonly notes: string[];
}

export interface SuccessfulFit extends FitSubject {
  /** `boundary` is a maximum on a constraint. */
  readonly status: 'converged' | 'boundary';
  readonly loglik: number;
  readonly aic: number;
  readonly bic: number;
  readonly params: Record<string, number>;
  /** Each is null where its matrix is singular or not definite; `warnings` then says so. */
  readonly stderr: Record<'hessian' | 'opg' | 'robust', ErrorsByName> & {
    /** For regressions. */ readonly neweyWest?: ErrorsByName;
  };
  /** How much of a change in the expected variance is left a day later, under the fitted errors. */
  readonly persistence: number;
  /** For GARJI and ARJI. */
  readonly jumps?: JumpStatistics;
  /** On the standardized residuals and on their squares. */
  readonly ljungBox: Record<'residuals' | 'squares', LjungBoxTest | null>;
  /** For the day after the last. A regression also has its variance before scaling. */
  readonly forecast: { readonly mean: number; readonly variance: number; readonly plainVariance?: number };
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
  checkOptionNames(options, ['model', 'starts', 'rvUnits', 'jumpLevel', 'startUp', 'plugins']);
  const { model, rvUnits, jumpLevel, startUp, plugins } = options;
  const { droppedDays } = traitsOf(model, loadPlugins(options));
  const kind = kindOf(model);
  if (typeof kind.estimate === 'string') throw new InputError(kind.estimate);
  const starts = wholeNumber('starts', options.starts ?? 0, 0, MOST_STARTS);
  const {
    samples: [sample],
    design: chosen,
    notices,
  } = prepare([toSeries(data)], { models: [model], rvUnits, jumpLevel, startUp, starts, plugins }, false);
  const design = { ...chosen, starts };
  const { parameters: names, k } = storedValuesOf(model, design);
  const nobs = sample.returns.length - droppedDays;
  const subject = { series: sample.name, model, nobs, k, notes: notices.map(({ message }) => message) };
  const estimate = await kind.estimate(sample, design);
  if (estimate.status === 'failed') return { ...subject, status: 'failed', reason: estimate.reason };

  const { status, loglik, errors, residuals } = estimate;
  const warnings = Object.entries(errors).flatMap(([name, values]) =>
    values ? [] : [`${name} standard errors are unavailable: their matrix is singular or not definite`],
  );
  if (status === 'boundary')
    warnings.push('the estimate is on a constraint, where standard errors are only a rough guide');
  warnings.push(...(estimate.warnings ?? []));
  const named = <Value>(valueAt: (index: number) => Value): Record<string, Value> =>
    Object.fromEntries(names.map((name, index) => [name, valueAt(index)]));
  const stderr = Object.entries(errors).map(([name, values]) => [name, named((index) => values?.[index] ?? null)]);
  return {
    ...subject,
    status,
    loglik,
    aic: aic(loglik, k),
    bic: bic(loglik, k, nobs),
    params: named((index) => estimate.parameters[index]),
    stderr: Object.fromEntries(stderr) as SuccessfulFit['stderr'],
    persistence: estimate.persistence,
    ...(estimate.jumps && { jumps: estimate.jumps }),
    ljungBox: {
      residuals: ljungBox(residuals, LJUNG_BOX_LAGS, estimate.meanLags),
      squares: ljungBox(
        residuals.map((residual) => residual ** 2),
        LJUNG_BOX_LAGS,
      ),
    },
    forecast: estimate.forecast,
    warnings,
  };
}
