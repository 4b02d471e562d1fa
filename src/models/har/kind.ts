// The regressions of log variance, as a kind.
import { InputError } from '../../errors.js';
import { normalDistribution } from '../../statistics/distributions.js';
import type { Estimate, Failure } from '../estimate.js';
import type { Design, Refit, Sample } from '../design.js';
import type { Estimator, Kind, Runtime, Migration, Recorder } from '../kind.js';
import { findNonPositive, unitsOf } from '../realized.js';
import { addDays, emptyProducts, findPredictionFault, predict, solveProducts } from './least-squares.js';
import { regressionProjector } from './projector.js';
import {
  DROPPED_DAYS,
  needsOf,
  ownSpans,
  regressionOf,
  REGRESSIONS,
  regressorNames,
  variablesOf,
  type Variables,
} from './regressions.js';
import { REGRESSION_DETAILS, scalingFrom, type ScaledForecast, type Scaling } from './scaling.js';

/** Windows are summed in stretches of this many days, counted from the first row, and each stretch only once. */
const STRETCH = 64;

function productsOf(variables: Variables, stretches: Map<number, number[]>, first: number, stop: number): number[] {
  const products = emptyProducts(variables);
  for (let day = first; day < stop;) {
    const end = Math.min(stop, (Math.floor(day / STRETCH) + 1) * STRETCH);
    if (end - day < STRETCH) addDays(products, variables, day, end);
    else {
      const whole = stretches.get(day) ?? addDays(emptyProducts(variables), variables, day, end);
      stretches.set(day, whole);
      for (let cell = 0; cell < whole.length; cell++) products[cell] += whole[cell];
    }
    day = end;
  }
  return products;
}

/** The forecast from an origin, or why it may not be used. @param start the window's first day */
function forecastFrom(
  sample: Sample,
  variables: Variables,
  coefficients: readonly number[],
  scaling: Scaling,
  start: number,
  origin: number,
): ScaledForecast | string {
  const prediction = predict(variables, coefficients, origin);
  const forecast = scaling(Math.exp(prediction) / unitsOf(sample).returns ** 2);
  const fault = findPredictionFault(variables, prediction, start, origin);
  return fault ?? (forecast.variance > 0 ? forecast : 'the returns are all zero in this window');
}

function estimator({ models, jumpLevel }: Design, { pause }: Runtime): Estimator {
  const regressions = models.map(regressionOf);
  let known: { readonly sample: Sample; readonly variables: readonly Variables[] } | undefined;
  const fitModel = (
    sample: Sample,
    variables: Variables,
    model: number,
    refits: readonly Refit[],
    recorder: Recorder,
  ): void => {
    const [names, stretches] = [regressorNames(regressions[model]), new Map<number, number[]>()];
    const scalingOf = scalingFrom(sample, variables);
    for (const refit of refits) {
      const fit = solveProducts(productsOf(variables, stretches, refit.start + DROPPED_DAYS, refit.origin + 1), names);
      if (typeof fit === 'string') {
        recorder.fail(refit, model, fit);
        continue;
      }
      const { coefficients, errorVariance, loglik } = fit;
      const scaling = scalingOf(coefficients, refit.start + DROPPED_DAYS, refit.origin + 1);
      for (let day = 0; day < refit.origins; day++) {
        const found = forecastFrom(sample, variables, coefficients, scaling, refit.start, refit.origin + day);
        const [forecast, fault] = typeof found === 'string' ? [scaling(NaN), found] : [found, undefined];
        const values = [...coefficients, errorVariance, ...REGRESSION_DETAILS.map((name) => forecast[name])];
        const { variance } = forecast;
        recorder.record(refit, model, day, { status: 'converged', loglik, mean: 0, variance, values, fault });
      }
    }
  };
  return {
    async fit(sample, blocks, recorder) {
      if (known?.sample !== sample)
        known = { sample, variables: regressions.map((regression) => variablesOf(sample, regression, jumpLevel)) };
      const refits = blocks.flat();
      for (const [model, variables] of known.variables.entries()) {
        await pause?.();
        fitModel(sample, variables, model, refits, recorder);
      }
      recorder.advance(refits.length);
    },
  };
}

async function estimate(sample: Sample, { models: [id], jumpLevel }: Design): Promise<Estimate | Failure> {
  const regression = regressionOf(id);
  const variables = variablesOf(sample, regression, jumpLevel);
  const days = sample.returns.length;
  const fit = solveProducts(productsOf(variables, new Map(), DROPPED_DAYS, days), regressorNames(regression));
  if (typeof fit === 'string') return { status: 'failed', reason: fit };
  const { coefficients, errorVariance, loglik } = fit;
  const scaling = scalingFrom(sample, variables)(coefficients, DROPPED_DAYS, days);
  const forecast = forecastFrom(sample, variables, coefficients, scaling, 0, days - 1);
  if (typeof forecast === 'string') return { status: 'failed', reason: forecast };

  const { regressionErrors } = await import('./errors.js');
  const residuals = variables.logVariance
    .subarray(DROPPED_DAYS)
    .map((value, at) => value - predict(variables, coefficients, DROPPED_DAYS + at - 1));
  const rows = Array.from(residuals, (_, at) => variables.regressors.map((values) => values[DROPPED_DAYS + at - 1]));
  return {
    status: 'converged',
    loglik,
    parameters: [...coefficients, errorVariance],
    errors: regressionErrors(rows, residuals, errorVariance),
    persistence: coefficients.slice(1, 1 + ownSpans(regression).length).reduce((left, right) => left + right),
    residuals,
    meanLags: 0,
    forecast: { mean: 0, variance: forecast.variance, plainVariance: forecast.plain_variance },
  };
}

/** The first release stored the plain forecast as the variance. */
function migration(sample: Sample, id: string, { jumpLevel }: Design): Migration {
  const regression = regressionOf(id);
  const scalingOf = scalingFrom(sample, variablesOf(sample, regression, jumpLevel));
  return ({ start, origin }, parameter) =>
    scalingOf(regressorNames(regression).map(parameter), start + DROPPED_DAYS, origin + 1);
}

/** Why a regression cannot take the logarithm of one of its columns, if it cannot. @param except a column to pass over */
function findLogFault(sample: Sample, id: string, except?: string): string | undefined {
  const { target, split } = regressionOf(id);
  const logged = [target, ...(split ? [split.robust] : [])].filter((name) => name !== except);
  return logged.map((name) => findNonPositive(sample, name)).find(Boolean);
}

export const harKind: Kind = {
  claims: (id) => REGRESSIONS.has(id),
  traits(id) {
    const regression = regressionOf(id);
    const ofRange = regression.target === 'range';
    return {
      family: ofRange ? 'range' : 'har',
      target: ofRange ? 'range' : 'realized variance',
      needs: needsOf(regression),
      droppedDays: DROPPED_DAYS,
      daysWithoutResiduals: DROPPED_DAYS,
      distribution: () => normalDistribution,
      realizedForecast: (value) => value('rv_forecast'),
      shown: { fits: [], forecasts: REGRESSION_DETAILS },
    };
  },
  storedValues(id) {
    const parameters = [...regressorNames(regressionOf(id)), 'sigma2'];
    return { parameters, k: parameters.length, details: REGRESSION_DETAILS, exact: true };
  },
  inStandardOrder: ({ models }) => [...REGRESSIONS.keys()].filter((id) => models.includes(id)),
  // A fault in rv itself stops the whole sweep, later and with advice.
  findUnfitness: (series, id) => findLogFault(series, id, 'rv'),
  whyNoStarts: 'a regression is solved exactly',
  check(sample, { models }) {
    for (const id of models) {
      const fault = findLogFault(sample, id);
      if (fault) throw new InputError(`${id} takes logarithms, but ${fault}`);
    }
  },
  recipes: () => [],
  estimator,
  estimate,
  projector: regressionProjector,
  migration,
  onCpu: 'the regressions are solved on the CPU',
};
