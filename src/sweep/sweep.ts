// Fits a space of models at every origin of one or more series.
import { asList, type SeriesInput } from '../data/named.js';
import type { Series, Skipped } from '../data/series.js';
import { InputError } from '../errors.js';
import { blockingOf } from '../models/catalog.js';
import type { Sample } from '../models/design.js';
import { prepare, sampleFormOf } from '../models/prepare.js';
import { selectModels } from '../models/spaces/choice.js';
import { oneOf } from '../options.js';
import { publishLeaders, runFromStore, type Run } from '../results/run.js';
import { summarizeSeries } from '../results/summary.js';
import { fitMissing } from './execute.js';
import { chooseGpu } from './gpu.js';
import { toSweptSeries } from './new-series.js';
import {
  checkSweepOptions,
  resolveCoordination,
  resolveSchedule,
  type Execution,
  type SweepOptions,
} from './options.js';
import { checkWindow, type Settings } from '../store/plan.js';
import { createManifest } from '../store/manifest.js';
import { RunStore } from '../store/store.js';

/** In a universe, a series that is unfit is skipped, unless all are. */
function screen(
  inputs: readonly SeriesInput[],
  window: number,
  options: SweepOptions,
): { sound: Series[]; skipped: Skipped[] } {
  const universe = inputs.length > 1 && !sampleFormOf(selectModels(options)).joinsSeries;
  const [sound, skipped, names] = [[] as Series[], [] as Skipped[], new Set<string>()];
  for (const input of inputs) {
    const name = (input as Partial<Series>)?.name ?? 'return';
    if (names.has(name)) throw new InputError(`two series are named ${JSON.stringify(name)}: give each its own name`);
    names.add(name);
    try {
      const series = toSweptSeries(input, window);
      if (universe) prepare([series], options, true);
      sound.push(series);
    } catch (error) {
      if (!universe || !(error instanceof InputError)) throw error;
      skipped.push({ name, reason: error.message });
    }
  }
  if (sound.length === 0) throw new InputError(skipped[0].reason);
  return { sound, skipped: [...(options.skipped ?? []), ...skipped] };
}

function keepRiskOptions(store: RunStore, risk: object, onNotice: Execution['onNotice']): void {
  const { manifest } = store;
  const lost = Object.keys(manifest.risk ?? {}).filter((name) => !(name in risk));
  if (lost.length > 0)
    onNotice({
      level: 'warn',
      message: `the run now keeps the options given here, and no longer its ${lost.join(', ')}`,
    });
  store.replace({ ...manifest, risk: structuredClone(risk) });
}

/** What a caller of the sweep adds to it. */
interface Sequel<Result> {
  /** May refuse the work before anything is stored. */
  check?(settings: Settings, samples: readonly Sample[]): void;
  /** The options that the run is to keep for the rule of `risk`. */
  readonly risk?: object;
  onSeriesFitted?(store: RunStore, series: number): void;
  /** The run is still locked. */
  finish(store: RunStore): Result;
}

/** Fits every model at every origin of each series. With the same `out`, data and settings, it resumes. */
export const sweep = (data: SeriesInput | readonly SeriesInput[], options: SweepOptions = {}): Promise<Run> =>
  sweepThen(data, options, {
    onSeriesFitted: (store, series) => summarizeSeries(store, series, true),
    finish(store) {
      publishLeaders(store);
      return runFromStore(store);
    },
  });

export async function sweepThen<Result>(
  data: SeriesInput | readonly SeriesInput[],
  options: SweepOptions,
  { check, risk, onSeriesFitted, finish }: Sequel<Result>,
): Promise<Result> {
  checkSweepOptions(options);
  const [schedule, execution] = [resolveSchedule(options), resolveCoordination(options)];
  const { sound, skipped } = screen(asList(data), schedule.window, options);
  const { space, design, samples, notices } = prepare(sound, options, true);
  const compact = oneOf('compact', options.compact ?? false, [true, false]);
  const settings: Settings = { space, ...design, ...schedule, ...(compact && { compact }) };
  if (compact && blockingOf(settings).listsEstimates)
    throw new InputError(
      'a multivariate run cannot be compact: the lists of estimates that fill it have no compact form',
    );
  checkWindow(settings);
  check?.(settings, samples);
  const gpu = await chooseGpu(execution);
  try {
    const warnings = notices.filter(({ level }) => level === 'warn').map(({ message }) => message);
    const manifest = createManifest(settings, samples, execution.redis ? 'cluster' : gpu ? 'gpu' : 'cpu', {
      skipped,
      source: options.source,
      warnings,
    });
    const { store, unlock } = RunStore.create(options.out, manifest, samples);
    try {
      if (risk) keepRiskOptions(store, risk, execution.onNotice);
      for (const notice of notices) execution.onNotice(notice);
      for (const { name, reason } of skipped)
        execution.onNotice({ level: 'warn', message: `${JSON.stringify(name)} is left out: ${reason}` });
      await fitMissing(store, execution, gpu, { wholeRun: true, onSeriesFitted: (at) => onSeriesFitted?.(store, at) });
      return finish(store);
    } finally {
      unlock();
    }
  } finally {
    await gpu?.process.close();
  }
}
