// One day's realized measures and jump tests, from its intraday returns. The formulas are in docs/measures.md.
import { raise } from '../../statistics/raise.js';
import { jumpStatistic, THETA, type JumpTest } from './jump-test.js';

/** With returns in percent, variances are in percent squared. */
export interface RealizedMeasures {
  /** Realized variance. */
  readonly rv: number;
  /** Bipower variation. */
  readonly bv: number;
  /** Tripower quarticity. */
  readonly tq: number;
  /** Threshold bipower variation. */
  readonly tbv: number;
  /** The jump test on ln(rv / bv) or, in its ratio form, on 1 − bv / rv. Without jumps it tends to the standard normal. */
  readonly z: number;
  /** The jump test on corrected threshold bipower variation, with the same limit. */
  readonly ctz: number;
}

/** The mean of |Z|^(4/3) for a standard normal Z: 2^(2/3)·Γ(7/6)/Γ(1/2). */
const FOUR_THIRDS_MOMENT = (raise(2, 2 / 3) * 0.9277193336300392) / Math.sqrt(Math.PI);

/** A return is dropped beyond three local standard deviations. */
const THRESHOLD_IN_VARIANCES = 9;
const BANDWIDTH = 25;
const WEIGHTS = Float64Array.from({ length: BANDWIDTH + 1 }, (_, lag) => Math.exp(-((lag / BANDWIDTH) ** 2) / 2));
const MOST_ROUNDS = 50;
// The means of |r| and |r|^(4/3) for a normal return beyond the threshold, in units of the threshold.
const TAIL_SIZE = 1.0943662;
const TAIL_POWER = 1.1293574;

function bipower(sizes: Float64Array): number {
  let sum = 0;
  for (let index = 1; index < sizes.length; index++) sum += sizes[index] * sizes[index - 1];
  return (Math.PI / 2) * sum;
}

function tripower(powers: Float64Array): number {
  let sum = 0;
  for (let index = 2; index < powers.length; index++) sum += powers[index] * powers[index - 1] * powers[index - 2];
  return (powers.length * sum) / raise(FOUR_THIRDS_MOMENT, 3);
}

/** Infinite where no neighbour is kept: with nothing to compare it to, a return is not called a jump. */
function localVariance(squares: Float64Array, kept: Uint8Array, centre: number): number {
  let sum = 0;
  let weightSum = 0;
  const last = Math.min(squares.length - 1, centre + BANDWIDTH);
  for (let index = Math.max(0, centre - BANDWIDTH); index <= last; index++) {
    const lag = Math.abs(index - centre);
    if (lag < 2 || kept[index] === 0) continue;
    sum += WEIGHTS[lag] * squares[index];
    weightSum += WEIGHTS[lag];
  }
  return weightSum > 0 ? sum / weightSum : Infinity;
}

/** The largest square that each return may have and be kept. */
function findThresholds(squares: Float64Array): Float64Array {
  const thresholds = new Float64Array(squares.length);
  const kept = new Uint8Array(squares.length).fill(1);
  for (let round = 0, changed = true; changed && round < MOST_ROUNDS; round++) {
    for (let index = 0; index < squares.length; index++) {
      thresholds[index] = THRESHOLD_IN_VARIANCES * localVariance(squares, kept, index);
    }
    changed = false;
    for (let index = 0; index < squares.length; index++) {
      const keep = squares[index] <= thresholds[index] ? 1 : 0;
      changed ||= keep !== kept[index];
      kept[index] = keep;
    }
  }
  return thresholds;
}

/** Gives nothing where the price moved too rarely for the tests to exist: they divide by products of neighbours. */
export function estimate(returns: Float64Array, form: JumpTest = 'log'): RealizedMeasures | undefined {
  const sizes = returns.map(Math.abs);
  const squares = sizes.map((size) => size * size);
  const powers = sizes.map((size) => size * Math.cbrt(size));
  const rv = squares.reduce((sum, square) => sum + square, 0);
  const bv = bipower(sizes);
  const tq = tripower(powers);

  const [keptSizes, correctedSizes, correctedPowers] = [sizes.slice(), sizes.slice(), powers.slice()];
  findThresholds(squares).forEach((threshold, index) => {
    if (squares[index] <= threshold) return;
    keptSizes[index] = 0;
    correctedSizes[index] = TAIL_SIZE * Math.sqrt(threshold);
    correctedPowers[index] = TAIL_POWER * raise(threshold, 2 / 3);
  });
  const correctedBipower = bipower(correctedSizes);
  const correctedRatio = Math.max(1, tripower(correctedPowers) / correctedBipower ** 2);

  const z = jumpStatistic(form, returns.length, rv, bv, tq);
  const ctz = (Math.sqrt(returns.length) * (1 - correctedBipower / rv)) / Math.sqrt(THETA * correctedRatio);
  // The ratio form exists without tq too, but the form must not change which days are kept.
  return tq > 0 && Number.isFinite(z) && Number.isFinite(ctz)
    ? { rv, bv, tq, tbv: bipower(keptSizes), z, ctz }
    : undefined;
}
