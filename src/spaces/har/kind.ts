// The regressions of log variance, as a kind.
import { InputError } from '../../errors.js';
import { normalLaw } from '../../statistics/laws.js';
import type { Estimate, Failure } from '../estimate.js';
import type { Design, Estimator, Kind, Means, Recorder, Refit, Sample } from '../kind.js';
import { findNonPositive, unitsOf } from '../realized.js';
import { addDays, emptyProducts, findPredictionFault, predict, solveProducts } from './least-squares.js';
import {
  DROPPED_DAYS,
  needsOf,
  ownLagCount,
  regressionOf,
  REGRESSIONS,
  regressorNames,
  variablesOf,
  type Variables,
} from './regressions.js';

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

const inReturnUnits = (sample: Sample, prediction: number): number =>
  Math.exp(prediction) / unitsOf(sample).returns ** 2;

function estimator({ models, jumpLevel }: Design, { pause }: Means): Estimator {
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
    for (const refit of refits) {
      const fit = solveProducts(productsOf(variables, stretches, refit.start + DROPPED_DAYS, refit.origin + 1), names);
      if (typeof fit === 'string') {
        recorder.fail(refit, model, fit);
        continue;
      }
      const values = [...fit.coefficients, fit.errorVariance];
      for (let day = 0; day < refit.origins; day++) {
        const prediction = predict(variables, fit.coefficients, refit.origin + day);
        const fault = findPredictionFault(variables, prediction, refit.start, refit.origin + day);
        recorder.record(refit, model, day, {
          status: 'converged',
          loglik: fit.loglik,
          mean: 0,
          variance: inReturnUnits(sample, prediction),
          values,
          fault,
        });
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
  const prediction = predict(variables, coefficients, days - 1);
  const reason = findPredictionFault(variables, prediction, 0, days - 1);
  if (reason) return { status: 'failed', reason };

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
    persistence: coefficients.slice(1, 1 + ownLagCount(regression)).reduce((left, right) => left + right),
    residuals,
    meanLags: 0,
    forecast: { mean: 0, variance: inReturnUnits(sample, prediction) },
  };
}

/** Why a regression cannot take the logarithm of one of its columns, if it cannot. @param except a column to pass over */
export function findLogFault(sample: Sample, id: string, except?: string): string | undefined {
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
      longestHorizon: 1,
      droppedDays: DROPPED_DAYS,
      law: () => normalLaw,
    };
  },
  layout(id) {
    const parameters = [...regressorNames(regressionOf(id)), 'sigma2'];
    return { parameters, k: parameters.length, exact: true };
  },
  inStandardOrder: (ids) => [...REGRESSIONS.keys()].filter((id) => ids.includes(id)),
  check(sample, { models }) {
    for (const id of models) {
      const fault = findLogFault(sample, id);
      if (fault) throw new InputError(`${id} takes logarithms, but ${fault}`);
    }
  },
  recipes: () => [],
  estimator,
  estimate,
  onCpu: 'the regressions are solved on the CPU',
};
