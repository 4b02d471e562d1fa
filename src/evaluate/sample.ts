// The origins on which forecasts are compared.

/** Leaving out the days that one contender lacks may not shrink the sample below this share. */
const LEAST_SHARE = 0.9;

export interface Sample {
  readonly origins: Int32Array;
  /** For each contender, whether it has a forecast at all those origins. */
  readonly included: readonly boolean[];
}

function countGaps(values: Float64Array, origins: Int32Array): number {
  let count = 0;
  for (let at = 0; at < origins.length; at++) if (Number.isNaN(values[origins[at]])) count++;
  return count;
}

/**
 * The origins from `first` on that have an outcome and that all contenders cover. One that failed on many days is
 * left out, so that it cannot take those days from the others.
 */
export function commonSample(forecasts: readonly Float64Array[], outcomes: Float64Array, first = 0): Sample {
  let origins = Int32Array.from(outcomes.keys()).filter((origin) => origin >= first && !Number.isNaN(outcomes[origin]));
  const gaps = forecasts.map((values) => countGaps(values, origins));
  const order = [...forecasts.keys()].sort((left, right) => gaps[left] - gaps[right]);
  const least = Math.max(1, LEAST_SHARE * (origins.length - gaps[order[0]]));
  const included = forecasts.map(() => false);
  for (const index of order) {
    const covered = gaps[index] === 0 ? origins : origins.filter((origin) => !Number.isNaN(forecasts[index][origin]));
    if (covered.length < least) continue;
    origins = covered;
    included[index] = true;
  }
  return { origins: included.includes(true) ? origins : new Int32Array(0), included };
}
