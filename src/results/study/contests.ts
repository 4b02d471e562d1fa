// Degiannakis and Xekalaki's contest, at one horizon: single models against SPEC and against other ways to select.
import { AVERAGES, countedOrigins, gather, lossesOf, PAPER_CRITERIA, PAPER_LOSSES } from '../../evaluate/losses.js';
import { commonSample } from '../../evaluate/sample.js';
import { inTieOrder, type Forecasts, type Panel } from '../../select/panel.js';
import { follow, pickByCriterion, pickByRecentLoss, type Picks } from '../../select/picks.js';
import { LOSS_LENGTHS, SELECTING_LOSSES, SPEC_LENGTHS } from '../../select/strategies.js';

/** A method's best variant: a model's id, or the length of a selector's memory. */
export interface Best {
  readonly variant: string | number;
  readonly value: number;
}

/** By criterion and then by method. A method that has no forecast to score is absent. */
export type Contest = ReadonlyMap<string, ReadonlyMap<string, Best>>;

export const SINGLE = 'single';
export const SPEC = 'spec';

interface Entry {
  readonly method: string;
  readonly variant: string | number;
  /** Its own values, out of those of all models. */
  readonly choose: (values: readonly Float64Array[]) => Float64Array;
}

const entriesOf = (method: string, variants: readonly (string | number)[], picks: readonly Picks[]): Entry[] =>
  picks.map((pick, at) => ({ method, variant: variants[at], choose: (values) => follow(pick, values) }));

/** Models and SPEC meet on the origins that all of them cover. With the other selectors there are fewer of those. */
export function holdContests(
  panel: Panel,
  forecasts: Forecasts,
  realized: Float64Array,
  squaredErrors: readonly Float64Array[],
  wanted: { readonly ofSpec: boolean; readonly ofAll: boolean },
): { ofSpec?: Contest; ofAll?: Contest } {
  const losses = new Map(
    PAPER_LOSSES.map((name) => [name, forecasts.variances.map((variances) => lossesOf(name, variances, realized))]),
  );

  const hold = (entries: readonly Entry[], first: number): Contest => {
    const { origins, included } = commonSample(
      entries.map(({ choose }) => choose(forecasts.variances)),
      realized,
      first,
    );
    const contest = new Map(PAPER_CRITERIA.map(({ id }) => [id, new Map<string, Best>()]));
    for (const [loss, values] of losses) {
      const counted = countedOrigins(loss, origins, realized);
      const criteria = PAPER_CRITERIA.filter((criterion) => criterion.loss === loss);
      for (const { method, variant, choose } of entries.filter((_, at) => included[at])) {
        const own = gather(choose(values), counted);
        for (const { id, average } of criteria) {
          const [value, bests] = [AVERAGES[average](own), contest.get(id)];
          if (value < (bests?.get(method)?.value ?? Infinity)) bests?.set(method, { variant, value });
        }
      }
    }
    return contest;
  };

  const basic = [
    ...inTieOrder(panel.models).map((model): Entry => ({
      method: SINGLE,
      variant: panel.models[model].id,
      choose: (values) => values[model],
    })),
    ...entriesOf(SPEC, SPEC_LENGTHS, pickByRecentLoss(panel, forecasts, squaredErrors, 1, SPEC_LENGTHS)),
  ];
  const others = (): Entry[] => [
    ...Object.entries(panel.criteria).flatMap(([name, values]) =>
      entriesOf(name, [name], [pickByCriterion(panel, forecasts, values)]),
    ),
    ...SELECTING_LOSSES.flatMap((name) =>
      entriesOf(
        name,
        LOSS_LENGTHS,
        pickByRecentLoss(panel, forecasts, losses.get(name) ?? [], forecasts.horizon, LOSS_LENGTHS),
      ),
    ),
  ];
  return {
    ofSpec: wanted.ofSpec ? hold(basic, Math.max(...SPEC_LENGTHS)) : undefined,
    ofAll: wanted.ofAll ? hold([...basic, ...others()], Math.max(...LOSS_LENGTHS) + forecasts.horizon - 1) : undefined,
  };
}
