// One series of a run, as its models' kind presents it for the weights that were asked for.
import { byKind } from '../models/catalog.js';
import type { Sample } from '../models/design.js';
import { sumAfter, type StoredForecasts, type View, type WeightsOption } from '../models/view.js';
import { originsPerBlock, planBlock, type Settings } from '../store/plan.js';
import type { RunStore } from '../store/store.js';

/** @param variances each model's, as they are stored, from `firstOrigin` on */
export function viewOf(
  store: RunStore,
  index: number,
  firstOrigin: number,
  variances: readonly Float64Array[],
  weights?: WeightsOption,
): View {
  const { settings } = store;
  const [sample, firstRow] = [store.readSeries(index), settings.window - 1 + firstOrigin];
  const stored: StoredForecasts = {
    firstRow,
    variances,
    *refitsFrom(first) {
      const firstBlock = Math.floor((firstOrigin + first) / originsPerBlock(settings));
      for (let number = firstBlock; number < store.blockCount(index); number++) {
        const refits = planBlock(settings, sample.returns.length, number).filter(
          ({ origin, origins }) => origin + origins > firstRow + first,
        );
        const listed = store.readListed(index, number);
        for (const refit of refits) yield { refit, estimatesOf: (id: string) => listed(id, refit.origin) };
      }
    },
  };
  const [{ kind }] = byKind(settings);
  return (
    kind.view?.(sample, settings, stored, weights) ?? {
      nextReturns: (horizon) => variances[0].map((_, origin) => sumAfter(sample.returns, firstRow + origin, horizon)),
      variances: () => variances,
    }
  );
}

/** Refuses weights that do not suit the sample, without reading a fit. */
export function checkWeights(sample: Sample, settings: Settings, weights: WeightsOption | undefined): void {
  const stored = { firstRow: settings.window - 1, variances: [new Float64Array(0)], refitsFrom: () => [] };
  byKind(settings)[0].kind.view?.(sample, settings, stored, weights);
}
