// Fits the univariate stages of a block. The series are laid end to end, so that one search takes them all.
import { parameterNames } from '../../../kernels/model.js';
import type { Window } from '../../backends/backend.js';
import { DOUBLE_PRECISION } from '../../fit/optimizer.js';
import { describeWindow, factorsToDataUnits, toReported } from '../../fit/scaling.js';
import { inStandardOrder } from '../returns/arch/ids.js';
import { buildCandidates } from '../returns/arch/models.js';
import { Engine } from '../engine.js';
import type { Runtime } from '../kind.js';
import { DegeneracyScreen } from '../returns/screen.js';
import { warningsOf } from '../returns/warnings.js';
import type { AssetWindow, StageInput } from './asset-window.js';

/** Estimates by name, or the reason that there are none. */
export type Fitted =
  | { readonly estimates: Map<string, number>; onBoundary: boolean; onDevice?: boolean; readonly warnings: string[] }
  | string;

export const nothingFitted = (): Exclude<Fitted, string> => ({ estimates: new Map(), onBoundary: false, warnings: [] });

export function merge(parts: readonly Fitted[]): Fitted {
  const whole = nothingFitted();
  for (const part of parts) {
    if (typeof part === 'string') return part;
    for (const [name, value] of part.estimates) whole.estimates.set(name, value);
    whole.onBoundary ||= part.onBoundary;
    whole.onDevice ||= part.onDevice;
    whole.warnings.push(...part.warnings);
  }
  return whole;
}

/** Series are searched in groups of about this many rows, which a shader can still count exactly. */
const MOST_ROWS = 2 ** 22;

/** Finer than usual: the ranking likelihood is not at its maximum here, so it feels any error in the estimates. */
const PRECISION = { ...DOUBLE_PRECISION, tolerance: 1e-7 };

/** For every fit. A specification is only as good as the worst of its many series' maxima. */
const EXTRA_STARTS = 1;

interface StageWindow {
  readonly number: number;
  readonly window: Window;
  readonly newDays: number;
  /** Places in the block and among the stage's series. */
  readonly refitIndex: number;
  readonly series: number;
}

export class StageFitter {
  private readonly ids: readonly string[];
  private readonly candidates: ReturnType<typeof buildCandidates>;
  private readonly engine: Engine;

  constructor(
    private readonly source: StageInput,
    ids: readonly string[],
    starts: number,
    runtime: Runtime,
  ) {
    this.ids = inStandardOrder(ids);
    this.candidates = buildCandidates(this.ids);
    const screen = new DegeneracyScreen(this.candidates, false);
    this.engine = new Engine(this.candidates, starts + EXTRA_STARTS, runtime, PRECISION, screen);
  }

  /** By model id, for each refit. */
  async fit(assetWindows: readonly AssetWindow[]): Promise<Map<string, Fitted[]>> {
    const labels = assetWindows[0].labels(this.source);
    const parts = this.ids.map(() => assetWindows.map(() => labels.map((): Fitted => 'it was not fitted')));
    const rows = assetWindows.reduce((total, { refit }) => total + refit.length, 0);
    const groupSize = Math.max(1, Math.floor(MOST_ROWS / rows));
    for (let first = 0; first < labels.length; first += groupSize) {
      const group = [...labels.keys()].slice(first, first + groupSize);
      const dataset = { values: new Float64Array(rows * group.length), columns: 1 };
      let start = 0;
      const blocks = group.map((series) =>
        assetWindows.flatMap(({ refit: { number, length, newDays } }, refitIndex): StageWindow[] => {
          dataset.values.set(assetWindows[refitIndex].series(this.source)[series].subarray(0, length), start);
          const window = describeWindow(dataset, start, length);
          start += length;
          if (typeof window !== 'string') return [{ number, window, newDays, refitIndex, series }];
          for (const part of parts) part[refitIndex][series] = `${labels[series]}: ${window}`;
          return [];
        }),
      );
      await this.engine.run(dataset, blocks, (index, slots, results, onDevice) => {
        const { model } = this.candidates[index];
        slots.forEach(({ window, refitIndex, series }, at) => {
          const result = results[at];
          if (result.status === 'failed')
            return void (parts[index][refitIndex][series] = `${labels[series]}: ${result.reason}`);
          const values = toReported(model, result.maximum.position, factorsToDataUnits(window));
          const estimates = new Map(
            parameterNames(model).map((name, place) => [`${labels[series]}.${name}`, values[place]]),
          );
          parts[index][refitIndex][series] = {
            estimates,
            onBoundary: result.status === 'boundary',
            onDevice: onDevice[at],
            warnings: warningsOf(model, dataset, window, result).map((warning) => `${labels[series]}: ${warning}`),
          };
        });
      });
    }
    return new Map(this.ids.map((id, index) => [id, parts[index].map(merge)]));
  }
}
