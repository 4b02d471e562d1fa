// What each day adds to a multivariate likelihood.

/** For each day that is seen, `ln det Σ` and `r′·Σ⁻¹·r`. They are NaN where Σ is singular. */
export interface Terms {
  readonly logDeterminants: Float64Array;
  readonly quadratics: Float64Array;
}

export const emptyTerms = (days: number): Terms => ({
  logDeterminants: new Float64Array(days),
  quadratics: new Float64Array(days),
});

/** Series over their standard deviations, and each day's sum of the logarithms of their variances. */
export interface StandardizedReturns {
  readonly errors: readonly Float64Array[];
  readonly logVariances: Float64Array;
}

/** Multiplies each day's product by its value. A product that nears the limits of a double moves into its logarithm. */
function multiplyByDay(products: Float64Array, logarithms: Float64Array, values: Float64Array): void {
  for (let day = 0; day < products.length; day++) {
    const product = (products[day] *= values[day]);
    if (product > 1e-90 && product < 1e90) continue;
    logarithms[day] += Math.log(product);
    products[day] = 1;
  }
}

function sumLogarithms(paths: readonly Float64Array[], days: number): Float64Array {
  const [logarithms, products] = [new Float64Array(days), new Float64Array(days).fill(1)];
  for (const path of paths) multiplyByDay(products, logarithms, path);
  for (let day = 0; day < days; day++) logarithms[day] += Math.log(products[day]);
  return logarithms;
}

function overDeviations(values: Float64Array, variances: Float64Array): Float64Array {
  const errors = new Float64Array(values.length);
  for (let day = 0; day < errors.length; day++) errors[day] = values[day] / Math.sqrt(variances[day]);
  return errors;
}

export const standardize = (
  series: readonly Float64Array[],
  variances: readonly Float64Array[],
): StandardizedReturns => ({
  errors: series.map((values, at) => overDeviations(values, variances[at])),
  logVariances: sumLogarithms(variances, series[0].length),
});

/** The terms of series that are not correlated. */
export function independentTerms(series: readonly Float64Array[], variances: readonly Float64Array[]): Terms {
  const quadratics = new Float64Array(series[0].length);
  for (let at = 0; at < series.length; at++) {
    const [values, path] = [series[at], variances[at]];
    for (let day = 0; day < values.length; day++) quadratics[day] += values[day] ** 2 / path[day];
  }
  return { logDeterminants: sumLogarithms(variances, quadratics.length), quadratics };
}

/** Turns the terms of the correlations, in place, into those of the covariances. */
export function withVariances(terms: Terms, { logVariances }: StandardizedReturns): Terms {
  for (let day = 0; day < logVariances.length; day++) terms.logDeterminants[day] += logVariances[day];
  return terms;
}
