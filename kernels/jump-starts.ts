// Where the jump models are searched from.
import { raise } from './raise.js';

export interface JumpStart {
  /** The mean number of jumps a day, their mean size, and the share of the variance that is theirs. */
  readonly rate: number;
  readonly theta: number;
  readonly share: number;
  readonly rho: number;
  readonly gamma: number;
  readonly news: number;
  readonly afterLoss: number;
  readonly memory: number;
}

/** Frequent small falls, as in Lilla's estimates; then rarer and larger jumps. */
export const JUMP_STARTS: readonly JumpStart[] = [
  { rate: 0.85, theta: -0.8, share: 0.55, rho: 0.975, gamma: 0.5, news: 0.008, afterLoss: 1, memory: 0.975 },
  { rate: 0.3, theta: -0.6, share: 0.3, rho: 0.95, gamma: 0.4, news: 0.02, afterLoss: 1, memory: 0.95 },
  { rate: 0.04, theta: -0.8, share: 0.15, rho: 0.6, gamma: 0.2, news: 0.04, afterLoss: 0.7, memory: 0.9 },
];

/**
 * The ranges span the maxima of real series: from one crash a year to a jump a day, from bursts of a few days to an
 * intensity that drifts for years, and from a long memory in the diffusion to none.
 */
export function randomJumpStart(draw: () => number): JumpStart {
  const rate = 0.004 * raise(350, draw());
  const share = 0.1 + 0.55 * raise(draw(), rate < 0.02 ? 2 : 1);
  const rho = 1 - 0.002 * raise(350, draw());
  const memory = 1 - 0.008 * raise(120, raise(draw(), 1.5));
  // Three in four are falls.
  const side = 4 * draw() - 3;
  return {
    rate,
    share,
    theta: (side < 0 ? side / 3 : side) * Math.sqrt(share / rate),
    rho,
    gamma: rho * draw(),
    news: ((1 - memory) * (1 - share) * (0.05 + 0.5 * draw())) / (4 - 3 * memory),
    afterLoss: 2 * draw() - 0.5,
    memory,
  };
}

/**
 * GARJI's weight on gains is so small that it has several maxima, as it rises or falls with the jumps, where that on
 * losses has one. This draws the first anew, at about 2% on a day with 0.6 jumps, and keeps the second.
 */
export function withOtherGains(point: readonly number[], draw: () => number): number[] {
  const [mu, omega, alpha, byJumps, byLoss, byBoth, ...others] = point;
  const slope = (draw() < 0.5 ? -1 : 1) * (2 + 4 * draw());
  const level = 2 * draw() - 5 - 0.6 * slope;
  return [mu, omega, level, slope, alpha + byLoss - level, byJumps + byBoth - slope, ...others];
}

/**
 * With rho near one, `lambda0/(1 − rho)` is only where the intensity starts, and it drifts from there. This is a start
 * of that kind, from a quarter to four times the point's own mean intensity.
 */
export function withDriftingIntensity(point: readonly number[], draw: () => number): number[] {
  const [lambda0, rho, , theta, delta2] = point.slice(-5);
  const rate = Math.min(2, (lambda0 / (1 - rho)) * raise(4, 2 * draw() - 1));
  const gap = 1e-4 * raise(10, draw());
  return [...point.slice(0, -5), rate * gap, 1 - gap, 0.003 * raise(40, draw()), theta, delta2];
}
