// Arithmetic on two days at once.

/** `base + left·right` */
export function plus(base: v128, left: v128, right: v128): v128 {
  return f64x2.add(base, f64x2.mul(left, right));
}

/** `base − left·right` */
export function minus(base: v128, left: v128, right: v128): v128 {
  return f64x2.sub(base, f64x2.mul(left, right));
}

export function reciprocal(value: v128): v128 {
  return f64x2.div(f64x2.splat(1), value);
}

/** The value where the condition holds, and NaN elsewhere. */
export function provided(value: v128, condition: v128): v128 {
  return v128.or(value, v128.not(condition));
}

/** Takes `x ← input + keep·x` through two days. Gives x on those days, and leaves it at `state` for the next. */
export function fade(state: usize, input: v128, keep: v128): v128 {
  const first = v128.load64_splat(state);
  const both = f64x2.shuffle(first, plus(input, keep, first), 0, 2);
  v128.store64_lane(state, plus(input, keep, both), 1);
  return both;
}

// A sum of logarithms is kept as a product. Before that could underflow, it is moved here.
let logarithms = f64x2.splat(0);

function logOf(value: v128): v128 {
  const first = f64x2.splat(Math.log(f64x2.extract_lane(value, 0)));
  return f64x2.replace_lane(first, 1, Math.log(f64x2.extract_lane(value, 1)));
}

/** Gives the product to go on with. */
export function carry(product: v128): v128 {
  const small = f64x2.lt(product, f64x2.splat(1e-200));
  if (!v128.any_true(small)) return product;
  logarithms = f64x2.add(logarithms, logOf(v128.bitselect(product, f64x2.splat(1), small)));
  return v128.bitselect(f64x2.splat(1), product, small);
}

/** The logarithm of the whole product, with all that was carried. The next one starts afresh. */
export function finishLogarithm(product: v128): v128 {
  const total = f64x2.add(logarithms, logOf(product));
  logarithms = f64x2.splat(0);
  return total;
}
