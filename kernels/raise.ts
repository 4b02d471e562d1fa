// Powers that have the same bits everywhere. From Node 24, `**` and Math.pow call the system's C library, which rounds
// otherwise than earlier versions did. This uses only the four operations, whose results IEEE 754 fixes.
//
// It computes exp(exponent · ln base), carrying each quantity as a high part and the low part that rounding left out.
// Both steps go by the nearest "anchor", a multiple of 1/64 whose logarithm is tabulated.

/** With anchors this close, the series below need few terms, and only their first needs a low part. */
const ANCHORS_PER_UNIT = 64;
/** They span 1/√2 to √2, with one to spare at each end, and are listed by their multiple. */
const [FIRST_ANCHOR, LAST_ANCHOR] = [44, 92];

/** A high part ends at this binary place. So its product with any binary exponent is exact, and so are sums of such. */
const HIGH_PLACES = 40n;
/** A low part holds 53 more. The rest absorbs the truncation of the series' terms. */
const PLACES = 104n;

/** The high and low parts of ln(above/below), from the series of 2·artanh in fixed point. */
function logOfRatio(above: number, below: number): [number, number] {
  const [difference, total] = [BigInt(above - below), BigInt(above + below)];
  let sum = 0n;
  for (let term = ((2n * difference) << PLACES) / total, odd = 1n; term !== 0n; odd += 2n) {
    sum += term / odd;
    term = (term * difference * difference) / (total * total);
  }
  const high = (sum >> (PLACES - HIGH_PLACES)) << (PLACES - HIGH_PLACES);
  return [Number(high) / Number(1n << PLACES), Number(sum - high) / Number(1n << PLACES)];
}

const [LN2_HIGH, LN2_LOW] = logOfRatio(2, 1);
const [logHighs, logLows] = [new Float64Array(LAST_ANCHOR + 1), new Float64Array(LAST_ANCHOR + 1)];
for (let anchor = FIRST_ANCHOR; anchor <= LAST_ANCHOR; anchor++)
  [logHighs[anchor], logLows[anchor]] = logOfRatio(anchor, ANCHORS_PER_UNIT);

const LEAST_NORMAL = 2 ** -1022;
/** The exponential of a number beyond this size is infinite or zero. */
const LARGEST_LOGARITHM = 746;
/** Multiplying by this leads to a number's leading 26 bits, and products of such halves are exact. */
const SPLITTER = 2 ** 27 + 1;

const bits = new DataView(new ArrayBuffer(8));

/** Half of the widest scaling, which is from the least subnormal number to one, with some to spare. */
const MOST_DOUBLINGS = 540;
/** From 2^−540 to 2^540. Reading one is faster than assembling its bits. */
const twos = new Float64Array(2 * MOST_DOUBLINGS + 1);
for (let at = 0, up = 1; at <= MOST_DOUBLINGS; at++, up *= 2) {
  twos[MOST_DOUBLINGS + at] = up;
  twos[MOST_DOUBLINGS - at] = 1 / up;
}

/** In two steps, as the factor alone may be out of range. */
const timesTwoTo = (value: number, whole: number): number =>
  value * twos[MOST_DOUBLINGS + (whole >> 1)] * twos[MOST_DOUBLINGS + whole - (whole >> 1)];

/** What rounding left out of `first + second`. */
function sumError(first: number, second: number): number {
  const taken = first + second - first;
  return first - (first + second - taken) + (second - taken);
}

/** What rounding left out of `first * second`. */
function productError(first: number, second: number): number {
  const firstHigh = SPLITTER * first - (SPLITTER * first - first);
  const secondHigh = SPLITTER * second - (SPLITTER * second - second);
  const firstLow = first - firstHigh;
  const secondLow = second - secondHigh;
  return firstHigh * secondHigh - first * second + firstHigh * secondLow + firstLow * secondHigh + firstLow * secondLow;
}

/** For a finite base above zero. It is one function, as passing pairs of numbers between several would allocate. */
function raisePositive(base: number, exponent: number): number {
  // base = 2^octave · fraction
  const boost = base < LEAST_NORMAL ? 52 : 0;
  // The last digits do not matter here, and an overflow gives the right exponent field.
  bits.setFloat64(0, base * twos[MOST_DOUBLINGS + boost] * Math.SQRT2);
  const octave = (bits.getInt32(0) >> 20) - 1023 - boost;
  const fraction = timesTwoTo(base, -octave);

  // ln(fraction / near) = 2·artanh(ratio)
  const anchor = (fraction * ANCHORS_PER_UNIT + 0.5) | 0;
  const near = anchor / ANCHORS_PER_UNIT;
  const gap = fraction - near;
  const total = fraction + near;
  const ratio = gap / total;
  const ratioLow = (gap - ratio * total - productError(ratio, total) - ratio * sumError(fraction, near)) / total;
  const square = ratio * ratio;
  const series = ratio * square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square * (1 / 9))));
  const tabulated = octave * LN2_HIGH + logHighs[anchor];
  const leading = tabulated + 2 * ratio;
  const trailing = sumError(tabulated, 2 * ratio) + (octave * LN2_LOW + logLows[anchor]) + 2 * (ratioLow + series);
  const logBase = leading + trailing;

  const logResult = exponent * logBase;
  if (Math.abs(logResult) > LARGEST_LOGARITHM) return logResult > 0 ? Infinity : 0;
  const logResultLow = productError(exponent, logBase) + exponent * sumError(leading, trailing);

  // result = 2^doublings · e^rest, and a short series is enough to find the anchor beside e^rest.
  const doublings = Math.floor(logResult * Math.LOG2E + 0.5) | 0;
  const rest = logResult - doublings * LN2_HIGH;
  const resultAnchor = ((1 + rest * (1 + rest * (1 / 2 + rest * (1 / 6)))) * ANCHORS_PER_UNIT + 0.5) | 0;
  const stepHigh = rest - logHighs[resultAnchor];
  const stepLow = sumError(rest, -logHighs[resultAnchor]) + logResultLow - doublings * LN2_LOW - logLows[resultAnchor];
  const step = stepHigh + stepLow;
  const higherTerms = 1 / 24 + step * (1 / 120 + step * (1 / 720 + step * (1 / 5040 + step * (1 / 40320))));
  const curve = step * step * (1 / 2 + step * (1 / 6 + step * higherTerms));
  const start = resultAnchor / ANCHORS_PER_UNIT;
  const rise = start * stepHigh;
  const low = sumError(start, rise) + productError(start, stepHigh) + start * (stepLow + curve);
  return timesTwoTo(start + rise + low, doublings);
}

/**
 * `base ** exponent`, with the same special cases. The error is at most 0.51 units in the last place of a normal number,
 * so a power that a double can hold is exact.
 */
export function raise(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (exponent === 1) return base;
  if (exponent === 0) return 1;
  const size = Math.abs(base);
  // The language fixes these results exactly.
  // eslint-disable-next-line powers/same-bits
  if (!(size > 0 && size < Infinity && Math.abs(exponent) < Infinity)) return base ** exponent;
  const magnitude = size === 1 ? 1 : raisePositive(size, exponent);
  if (base > 0) return magnitude;
  if (!Number.isInteger(exponent)) return NaN;
  return exponent % 2 === 0 ? magnitude : -magnitude;
}
