/** The integral from 0 to `end` by the tanh-sinh rule, which copes with a pole at zero. */
export function integrate(integrand: (x: number) => number, end: number): number {
  const step = 1 / 2048;
  let total = 0;
  for (let node = -4; node <= 3; node += step) {
    const share = 1 / (1 + Math.exp(-Math.PI * Math.sinh(node)));
    total += integrand(end * share) * share * (1 - share) * Math.cosh(node);
  }
  return total * Math.PI * step * end;
}
