// The library's `simulateBars`: seeded intraday bars with stochastic volatility and jumps.
import { InputError } from '../errors.js';
import { seededDraws } from '../statistics/random.js';
import { checkOptionNames, wholeNumber } from '../options.js';

export interface SimulateBarsOptions {
  /** Weekdays from 2000-01-03; default 2,000. */
  readonly days?: number;
  /** Minutes in a bar, a divisor of the session's 390; default 5. */
  readonly interval?: number;
  /** Default 1. */
  readonly seed?: number;
  /** The mean number of jumps a day; default 0.1. Zero means none. */
  readonly jumpRate?: number;
}

export interface SimulatedBar {
  /** The start of the bar, between 09:30 and 16:00. */
  readonly timestamp: string;
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
  readonly volume: number;
  readonly trades: number;
  /** The part of the bar's return that is due to jumps, in percent. */
  readonly jump: number;
}

const MOST_DAYS = 100_000;
const HIGHEST_JUMP_RATE = 10;
const OPENING_MINUTE = 570;
const SESSION_MINUTES = 390;
const FIRST_PRICE = 100;

// The log of the session's variance, in percent squared, reverts to its mean. Rates are by the day.
const MEAN_LOG_VARIANCE = -0.5;
const REVERSION = 0.03;
const LOG_VARIANCE_DEVIATION = 0.8;
/** The correlation between a return and the change in log variance. */
const LEVERAGE = -0.6;
/** The night's variance, relative to the session's. */
const OVERNIGHT_SHARE = 0.2;
const JUMP_DEVIATION = 0.8;
const TRADES_A_DAY = 100_000;
const SHARES_A_TRADE = 200;

const normalFrom = (uniform: () => number): number =>
  Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());

/** Eight digits are far finer than any bar's move, and keep the file short. */
const toPrice = (level: number): number => Number((FIRST_PRICE * Math.exp(level / 100)).toPrecision(8));

function weekday(index: number): string {
  const daysFromMonday = 7 * Math.floor(index / 5) + (index % 5);
  return new Date(Date.UTC(2000, 0, 3 + daysFromMonday)).toISOString().slice(0, 10);
}

/** The sum of a Poisson number of normal jumps. */
function drawJump(uniform: () => number, meanCount: number): number {
  let sum = 0;
  for (let wait = -Math.log(uniform()); wait < meanCount; wait -= Math.log(uniform())) {
    sum += JUMP_DEVIATION * normalFrom(uniform);
  }
  return sum;
}

/** How far a Brownian path with this net move strays beyond the midpoint of its ends, on one side. */
const drawReach = (uniform: () => number, move: number, variance: number): number =>
  Math.sqrt(move * move - 2 * variance * Math.log(uniform())) / 2;

function* generate({ days, interval, seed, jumpRate }: Required<SimulateBarsOptions>): Generator<SimulatedBar> {
  // Jumps have their own draws, so that their rate leaves the rest of the path as it is.
  const [uniform, jumpUniform] = [seededDraws(`bars ${seed}`), seededDraws(`jumps ${seed}`)];
  const normal = (): number => normalFrom(uniform);
  const share = interval / SESSION_MINUTES;
  const decay = Math.exp(-REVERSION * share);
  const innovation = LOG_VARIANCE_DEVIATION * Math.sqrt(1 - decay * decay);
  const times = Array.from({ length: SESSION_MINUTES / interval }, (_, bar) =>
    new Date(60_000 * (OPENING_MINUTE + bar * interval)).toISOString().slice(10, 19),
  );

  let level = 0;
  let excess = LOG_VARIANCE_DEVIATION * normal();
  for (let day = 0; day < days; day++) {
    const date = weekday(day);
    if (day > 0) level += Math.sqrt(OVERNIGHT_SHARE * Math.exp(MEAN_LOG_VARIANCE + excess)) * normal();
    const tradeSize = SHARES_A_TRADE * Math.exp(0.15 * normal());
    for (const time of times) {
      const variance = share * Math.exp(MEAN_LOG_VARIANCE + excess);
      const shock = normal();
      const move = Math.sqrt(variance) * shock;
      const jump = drawJump(jumpUniform, jumpRate * share);
      const end = level + move + jump;
      const trades = Math.ceil(TRADES_A_DAY * share * Math.exp(excess / 2 + 0.3 * normal()));
      yield {
        timestamp: date + time,
        open: toPrice(level),
        high: toPrice(Math.max(end, level + move / 2 + drawReach(uniform, move, variance))),
        low: toPrice(Math.min(end, level + move / 2 - drawReach(uniform, move, variance))),
        close: toPrice(end),
        volume: Math.round(trades * tradeSize),
        trades,
        jump,
      };
      level = end;
      excess = decay * excess + innovation * (LEVERAGE * shock + Math.sqrt(1 - LEVERAGE ** 2) * normal());
    }
  }
}

/** The bars are made as they are asked for, and every pass over them gives the same ones. */
export function simulateBars(options: SimulateBarsOptions = {}): Iterable<SimulatedBar> {
  checkOptionNames(options, ['days', 'interval', 'seed', 'jumpRate']);
  const days = wholeNumber('days', options.days ?? 2000, 1, MOST_DAYS);
  const seed = wholeNumber('seed', options.seed ?? 1, 0, 2 ** 31 - 1);
  // Longer bars would leave too few in a day to measure it.
  const interval = wholeNumber('interval', options.interval ?? 5, 1, SESSION_MINUTES / 5);
  if (SESSION_MINUTES % interval !== 0) {
    throw new InputError(`interval must divide the session's ${SESSION_MINUTES} minutes, and ${interval} does not`);
  }
  const jumpRate = options.jumpRate ?? 0.1;
  if (typeof jumpRate !== 'number' || !(jumpRate >= 0 && jumpRate <= HIGHEST_JUMP_RATE)) {
    throw new InputError(`the jump rate must be from 0 to ${HIGHEST_JUMP_RATE} a day, not ${String(jumpRate)}`);
  }
  return { [Symbol.iterator]: () => generate({ days, interval, seed, jumpRate }) };
}
