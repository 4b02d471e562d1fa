// The shape of a Gamma distribution with mean one, by maximum likelihood.

/** From here on, the asymptotic series give full precision. */
const FAR = 16;

/** `ln x − ψ(x)`, computed whole, as the two nearly cancel for large x. */
export function logLessDigamma(x: number): number {
  if (x < FAR) return logLessDigamma(x + 1) + 1 / x - Math.log1p(1 / x);
  const u = 1 / (x * x);
  return 0.5 / x + u * (1 / 12 - u * (1 / 120 - u * (1 / 252 - u * (1 / 240 - u / 132))));
}

/** `ψ′(x) − 1/x`: what one observation tells of the shape. */
export function shapeInformation(x: number): number {
  if (x < FAR) return shapeInformation(x + 1) + 1 / (x * x * (x + 1));
  const u = 1 / (x * x);
  return 0.5 * u + (u / x) * (1 / 6 - u * (1 / 30 - u * (1 / 42 - u * (1 / 30 - (5 * u) / 66))));
}

/** @param deviance the mean of `ε − ln ε − 1`, which must be above zero */
export function gammaShape(deviance: number): number {
  // The function is convex and falls, and this start is below the root, so Newton's steps rise to it.
  let shape = 0.5 / deviance;
  for (let step = Infinity; step > 1e-13 * shape; shape += step)
    step = (logLessDigamma(shape) - deviance) / shapeInformation(shape);
  return shape;
}
