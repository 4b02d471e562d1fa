// Strategies by id: ways to pick or average models with nothing but what is known at the origin.
import { InputError } from '../errors.js';
import { lossesOf, PAPER_LOSSES, type LossName } from '../evaluate/losses.js';
import type { Forecasts, ModelSet } from './model-set.js';
import { pickByCriterion, pickByRecentLoss, squaredErrors, type Picks } from './picks.js';
import { criterionWeights, equalWeights, thickWeights, type Weighting } from './weights.js';

export interface Strategy {
  readonly id: string;
  /** Whether it chooses by how earlier variance forecasts turned out. */
  readonly usesLosses?: boolean;
  /** How many origins pass before it can first choose. */
  readonly warmUp: (horizon: number) => number;
  /** @param realized the outcome of each forecast, which is known only `horizon` days after its origin */
  readonly allocate: (modelSet: ModelSet, forecasts: Forecasts, realized: Float64Array) => Weighting;
}

const multiples = (step: number): number[] => Array.from({ length: 80 / step }, (_, index) => step * (index + 1));

/** The paper's lengths, and its nine losses. The tenth would pick the same models as `le-var`. */
export const SPEC_LENGTHS: readonly number[] = multiples(5);
export const LOSS_LENGTHS: readonly number[] = multiples(10);
export const SELECTING_LOSSES: readonly LossName[] = PAPER_LOSSES.filter((name) => name !== 'le-dev');

const USUAL_THICKNESS = 15;
const THICKENED = ['aic', 'bic'];
export const USUAL_LENGTH = 20;
/** In a shorter run, the warm-up of SPEC would cost much of the days that are scored. */
export const ORIGINS_FOR_SPEC = 5 * USUAL_LENGTH;

const asWeighting =
  (picks: Picks): Weighting =>
  (origin, models, weights) => {
    models[0] = picks[origin];
    weights[0] = 1;
    return picks[origin] < 0 ? 0 : 1;
  };

/** Undefined if the id is not a strategy's. @param criteria the names of the run's information criteria */
export function findStrategy(id: string, criteria: readonly string[]): Strategy | undefined {
  const at = (allocate: Strategy['allocate'], warmUp: Strategy['warmUp'] = () => 0): Strategy => ({
    id,
    warmUp,
    allocate,
  });
  const [, stem = id, digits] = /^(.+)-([1-9]\d{0,5})$/.exec(id) ?? [];
  const count = Number(digits);
  if (id === 'avg-all') return at(equalWeights);
  for (const name of criteria) {
    if (id === name)
      return at((modelSet, forecasts) => asWeighting(pickByCriterion(modelSet, forecasts, modelSet.criteria[name])));
    if (id === `avg-${name}`)
      return at((modelSet, forecasts) => criterionWeights(modelSet, forecasts, modelSet.criteria[name]));
    if (digits && stem === `thick-${name}`)
      return at((modelSet, forecasts) => thickWeights(modelSet, forecasts, modelSet.criteria[name], count));
  }
  if (!digits) return undefined;
  if (stem === 'spec') {
    return at(
      (modelSet, forecasts) =>
        asWeighting(pickByRecentLoss(modelSet, forecasts, squaredErrors(modelSet), 1, [count])[0]),
      () => count,
    );
  }
  const loss = [...SELECTING_LOSSES, 'qlike' as const].find((name) => name === stem);
  if (!loss) return undefined;
  const allocate: Strategy['allocate'] = (modelSet, forecasts, realized) => {
    const losses = forecasts.variances.map((variances) => lossesOf(loss, variances, realized));
    return asWeighting(pickByRecentLoss(modelSet, forecasts, losses, forecasts.horizon, [count])[0]);
  };
  return { ...at(allocate, (horizon) => horizon + count - 1), usesLosses: true };
}

function byCriteria(criteria: readonly string[], modelCount: number): string[] {
  const thick =
    modelCount > USUAL_THICKNESS
      ? criteria.filter((name) => THICKENED.includes(name)).map((name) => `thick-${name}-${USUAL_THICKNESS}`)
      : [];
  return [...criteria, ...criteria.map((name) => `avg-${name}`), ...thick, 'avg-all'];
}

/** Those shown unless others are asked for. */
export function usualStrategies(criteria: readonly string[], modelCount: number, scoredOrigins: number): string[] {
  if (modelCount === 1) return [];
  return [...byCriteria(criteria, modelCount), ...(scoredOrigins >= ORIGINS_FOR_SPEC ? [`spec-${USUAL_LENGTH}`] : [])];
}

/** Besides single ids, takes `spec` or a loss for all the paper's lengths, and `all` or `none`. */
export function parseStrategies(ids: readonly string[], criteria: readonly string[], modelCount: number): Strategy[] {
  const expand = (id: string): string[] => {
    if (id === 'none') return [];
    if (id === 'all') return [...byCriteria(criteria, modelCount), ...['spec', ...SELECTING_LOSSES].flatMap(expand)];
    if (id === 'spec') return SPEC_LENGTHS.map((length) => `spec-${length}`);
    return SELECTING_LOSSES.includes(id as LossName) ? LOSS_LENGTHS.map((length) => `${id}-${length}`) : [id];
  };
  return [...new Set(ids.flatMap(expand))].map((id) => {
    const strategy = typeof id === 'string' ? findStrategy(id, criteria) : undefined;
    if (strategy) return strategy;
    const [name] = criteria;
    if (name === undefined && /\b[ab]ic\b/.test(id)) {
      throw new InputError(
        `${id} cannot be used: this run's likelihoods are of different things, so their criteria do not compare`,
      );
    }
    const examples = [
      ...criteria,
      ...(name ? [`avg-${name}`, `thick-${name}-15`] : []),
      'avg-all',
      'spec-20',
      'haae-var-20',
    ].join(', ');
    throw new InputError(`unknown strategy ${JSON.stringify(id)}: strategies look like ${examples}`);
  });
}
