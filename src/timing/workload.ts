// The sweep that is timed: the chosen models, on seeded data.
import type { Sample } from '../models/design.js';
import { prepare } from '../models/prepare.js';
import { checkWindow } from '../store/plan.js';
import type { FitterSettings } from '../sweep/fitter.js';
import { fitterSettingsOf } from '../sweep/workers/settings.js';
import { simulateSeries } from './data.js';
import type { Plan } from './options.js';
import type { Size } from './result.js';

export interface Workload {
  readonly fitterSettings: FitterSettings;
  readonly sample: Sample;
}

/** Throws an `InputError` if the models cannot be fitted at this size. */
export function workloadOf(plan: Plan, { assets, window, batch }: Size): Workload {
  const { choice, starts, seed } = plan;
  const series = simulateSeries(choice, assets, window + batch - 1, seed);
  const { space, design, samples } = prepare(series, { ...choice, starts }, true);
  const settings = { space, ...design, starts, window, expanding: false, refitEvery: 1 };
  checkWindow(settings);
  return { fitterSettings: fitterSettingsOf(settings), sample: samples[0] };
}
