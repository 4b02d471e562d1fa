// What a VaR is asked for: its levels, its horizon, where its tail comes from, and for which position.
import type { InstructionSet } from '../../kernels/simd/format.js';
import { chooseInstructionSet, type SimdChoice } from '../backends/instruction-sets.js';
import { InputError } from '../errors.js';
import { traitsOf } from '../models/catalog.js';
import type { PathDevice } from '../models/paths/device.js';
import type { Multistep } from '../models/projection.js';
import { UNIT_NAMES, type UnitName } from '../models/realized.js';
import type { DistributionOptions } from '../models/view.js';
import { fraction, nonEmptyList, oneOf, wholeNumber } from '../options.js';
import { leastLevelOf } from '../statistics/distributions/empirical.js';
import { VALUES_PER_TAIL_VALUE } from '../statistics/distributions/pareto-tails.js';
import type { Settings } from '../store/plan.js';
import { checkHorizon, checkMultistep, type ComparisonOptions } from './comparison.js';
import { checkDistributionOptions, DISTRIBUTION_OPTIONS } from './distribution-options.js';
import { checkPosition } from './money.js';

export const TAILS = ['model', 'fhs', 'evt'] as const;

export type Tail = (typeof TAILS)[number];

export interface RiskOptions extends DistributionOptions {
  /** Tail probabilities. Default 0.01 and 0.05. */
  readonly levels?: readonly number[];
  /** The `model`'s own distribution (the default), its residuals (`fhs`), or Pareto tails fitted to those (`evt`). */
  readonly tail?: Tail;
  /** Past one day: how many paths are simulated, and from which seed. Defaults 10,000 and 1. */
  readonly paths?: number;
  readonly seed?: number;
  /** The value held, which adds losses in money. A negative one is short. */
  readonly position?: number;
  /** Of the returns, where the run does not know them. */
  readonly units?: UnitName;
  /** The CPU's vector instructions, which change no result. Default `auto`. */
  readonly simd?: SimdChoice;
}

export const RISK_OPTIONS: readonly (keyof RiskOptions)[] = [
  'levels',
  'tail',
  'paths',
  'seed',
  'position',
  'units',
  'simd',
  ...DISTRIBUTION_OPTIONS,
];

export interface RiskTerms extends DistributionOptions, Pick<RiskOptions, 'position' | 'units'> {
  readonly levels: readonly number[];
  readonly horizon: number;
  readonly multistep: Multistep;
  readonly tail: Tail;
  readonly paths: number;
  readonly seed: number;
  /** The widest, if none is named. */
  readonly simd?: InstructionSet;
  /** If given, it simulates the models of one series' returns. */
  readonly device?: PathDevice;
}

const SMALLEST_LEVEL = 1e-12;

export const USUAL_TERMS: RiskTerms = {
  levels: [0.01, 0.05],
  horizon: 1,
  multistep: 'expected',
  tail: 'model',
  // A 1% VaR is then good to about 2%, which is less than the parameters' own error.
  paths: 10_000,
  seed: 1,
};

const [LEAST_PATHS, MOST_PATHS] = [100, 10_000_000];
/** Any fewer in the tail, and the simulation's error could not be told. */
const LEAST_IN_TAIL = 2;
/** A Pareto law has two parameters. */
const LEAST_EXCESSES = 5;

const nearerEnd = (level: number): number => Math.min(level, 1 - level);

function checkLevels(levels: readonly number[] = USUAL_TERMS.levels): number[] {
  const checked = nonEmptyList('levels', levels).map((level) => fraction('a level, such as 0.01,', level));
  if (checked.some((level) => nearerEnd(level) < SMALLEST_LEVEL))
    throw new InputError(`a level must be at least ${SMALLEST_LEVEL} from 0 and from 1`);
  return [...new Set(checked)];
}

/** Why a model's window is too short for a tail at these levels, if it is. */
export function findTailFault(
  settings: Pick<Settings, 'models' | 'window' | 'plugins'>,
  model: number,
  tail: Tail,
  levels: readonly number[],
): string | undefined {
  const { ownTail, daysWithoutResiduals = 0 } = traitsOf(settings.models[model], settings);
  const count = settings.window - daysWithoutResiduals;
  const held = `${settings.models[model]} has ${count} residuals in its window`;
  if (tail === 'evt')
    return count < LEAST_EXCESSES * VALUES_PER_TAIL_VALUE
      ? `evt needs ${LEAST_EXCESSES * VALUES_PER_TAIL_VALUE} residuals, and ${held}`
      : undefined;
  // The margin is for the rounding of a level such as 1 − 0.99.
  const level = levels.find((one) => nearerEnd(one) * (1 + 1e-9) < leastLevelOf(count));
  if (level === undefined || (tail === 'model' && !ownTail)) return undefined;
  return `historical simulation has no VaR at the level ${level}, which is past 1/${count + 1}: ${held}. The tail evt reaches further`;
}

/** @param options `models` and `strategies` say whose tails will be needed, and must have been checked */
export function checkRiskTerms(
  settings: Settings,
  options: RiskOptions & ComparisonOptions,
  needsTails = true,
): RiskTerms {
  const { paths = USUAL_TERMS.paths, seed = USUAL_TERMS.seed, position, units, simd, models, strategies } = options;
  const [levels, tail] = [checkLevels(options.levels), oneOf('tail', options.tail ?? 'model', TAILS)];
  const horizon = checkHorizon(options.horizon ?? 1);
  const idle = (['paths', 'seed'] as const).find((name) => options[name] !== undefined);
  if (idle && horizon === 1)
    throw new InputError(`the option ${idle} has no effect at a horizon of one day, which needs no simulation`);
  wholeNumber('paths', paths, LEAST_PATHS, MOST_PATHS);
  const needed = Math.ceil(LEAST_IN_TAIL / Math.min(...levels.map(nearerEnd)) - 1e-6);
  if (horizon > 1 && paths < needed)
    throw new InputError(`these levels need at least ${needed} paths, and there are ${paths}: give more with --paths`);
  if (options.jumpRisk !== undefined && (horizon > 1 || tail !== 'model'))
    throw new InputError("the form of the jump VaR is for the model's own tail over one day");
  const usesAll =
    !models || strategies?.some((id) => id !== 'none') || models.some((id) => !settings.models.includes(id));
  settings.models.forEach((id, model) => {
    // Over several days, the quantile is among the paths.
    const fault =
      needsTails && (usesAll || models.includes(id)) && findTailFault(settings, model, tail, horizon > 1 ? [] : levels);
    if (fault) throw new InputError(fault);
  });
  const distribution = checkDistributionOptions(settings, options);
  return {
    ...distribution,
    levels,
    horizon,
    multistep: checkMultistep(options.multistep ?? 'expected'),
    tail,
    paths,
    seed: wholeNumber('seed', seed, 0, 2 ** 31 - 1),
    position: position === undefined ? undefined : checkPosition(position, distribution.weights),
    units: units === undefined ? undefined : oneOf('units', units, UNIT_NAMES),
    simd: simd === undefined ? undefined : chooseInstructionSet(simd),
  };
}
