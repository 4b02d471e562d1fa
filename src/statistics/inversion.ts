const FIRST_STEP = 0.05;
/** A gap in log odds that is within the rounding error of a distribution function. */
const VALUE_TOLERANCE = 1e-13;
/** Far more than bisection needs; it only ends a search on input that is not a number. */
const MOST_STEPS = 400;

/** The root of an increasing function: secant steps, replaced by doubling or bisection when they do badly. */
export function findRoot(increasing: (point: number) => number, start: number): number {
  let [low, high] = [-Infinity, Infinity];
  let [point, earlierPoint, earlierValue] = [start, NaN, NaN];
  let [lastMove, earlierMove] = [Infinity, Infinity];
  let reach = FIRST_STEP;
  for (let step = 0; step < MOST_STEPS; step++) {
    const value = increasing(point);
    if (Math.abs(value) <= VALUE_TOLERANCE) break;
    if (value < 0) low = point;
    else high = point;
    if (high - low <= 4 * Number.EPSILON * Math.max(1, Math.abs(point))) break;

    let next = point - (value * (point - earlierPoint)) / (value - earlierValue);
    const inside = next > low && next < high;
    if (high - low === Infinity) {
      if (!inside || Math.abs(next - point) > reach) next = point - Math.sign(value) * reach;
      reach = Math.max(1, 2 * Math.abs(next - start));
    } else if (!inside || Math.abs(next - point) > earlierMove / 2) {
      next = (low + high) / 2;
    }
    earlierMove = lastMove;
    lastMove = Math.abs(next - point);
    earlierPoint = point;
    earlierValue = value;
    point = next;
  }
  return point;
}

/** Finite even at 0 and 1, so that a secant can always be drawn. */
export function logOdds(probability: number): number {
  return Math.log(Math.max(probability, Number.MIN_VALUE) / Math.max(1 - probability, Number.EPSILON / 4));
}

/**
 * The x at which `cdf` reaches `level`, where `centre` and `width` describe the distribution's narrowest feature.
 * Log odds against asinh((x − centre) / width) are close to a line, and any scale is a few doublings away.
 */
export function invertCdf(
  cdf: (x: number) => number,
  level: number,
  { guess, centre, width }: { guess: number; centre: number; width: number },
): number {
  if (level <= 0) return -Infinity;
  if (level >= 1) return Infinity;
  const target = logOdds(level);
  const gap = (point: number): number => logOdds(cdf(centre + width * Math.sinh(point))) - target;
  return centre + width * Math.sinh(findRoot(gap, Math.asinh((guess - centre) / width)));
}
