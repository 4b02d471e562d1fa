// Fits blocks. Every route to a result, on any thread or device, goes through here.
import { byKind } from '../models/catalog.js';
import type { Estimator, StoredValues, Runtime, DayResult, Recorder } from '../models/kind.js';
import type { Refit, Sample } from '../models/design.js';
import type { PluginSource } from '../models/plugins.js';
import { emptyBlock, type Block } from '../store/block.js';
import { planBlock, refitsPerBlock, type Settings } from '../store/plan.js';

/** Some blocks of one series. */
export interface Task {
  readonly series: number;
  readonly sample: Sample;
  readonly blocks: readonly number[];
}

/** Writes one estimator's results into the blocks of a task. */
class BlockRecorder implements Recorder {
  /** By block number: the block, and for each of the estimator's models the columns of its values. */
  private readonly targets = new Map<number, { readonly block: Block; readonly columns: Float64Array[][] }>();

  constructor(
    blocks: ReadonlyMap<number, Block>,
    private readonly places: readonly number[],
    names: readonly (readonly string[])[],
    private readonly settings: Settings,
    private readonly onFits: (count: number) => void,
  ) {
    for (const [number, block] of blocks) {
      const columns = places.map((place) =>
        names[place].map((name) => block.parameters.get(name) ?? new Float64Array(0)),
      );
      this.targets.set(number, { block, columns });
    }
  }

  private targetOf({ number }: Refit): { readonly block: Block; readonly columns: Float64Array[][] } {
    const target = this.targets.get(Math.floor(number / refitsPerBlock(this.settings)));
    if (!target) throw new Error('a refit is in none of the blocks');
    return target;
  }

  private rowOf(block: Block, origin: number, model: number): number {
    return (origin - block.firstOrigin) * this.settings.models.length + this.places[model];
  }

  fail(refit: Refit, model: number, reason: string): void {
    const { block } = this.targetOf(refit);
    for (let day = 0; day < refit.origins; day++) block.reason[this.rowOf(block, refit.origin + day, model)] = reason;
  }

  record(
    refit: Refit,
    model: number,
    day: number,
    { status, loglik, mean, variance, values, fault, warning }: DayResult,
  ): void {
    if (day === 0 && fault) return this.fail(refit, model, fault);
    const { block, columns } = this.targetOf(refit);
    const row = this.rowOf(block, refit.origin + day, model);
    if (block.reason[row] !== null) return;
    block.status[row] = status;
    block.loglik[row] = loglik;
    if (warning !== undefined) block.warning[row] = warning;
    const own = columns[model];
    for (let at = 0; at < own.length; at++) own[at][row] = values[at];
    if (fault) return void (block.reason[row] = fault);
    block.mean[row] = mean;
    block.variance[row] = variance;
  }

  list(refit: Refit, model: number, estimates: ReadonlyMap<string, number>): void {
    this.targetOf(refit).block.listed.push({ origin: refit.origin, model: this.places[model], estimates });
  }

  markOnDevice(refit: Refit, model: number): void {
    this.targetOf(refit).block.backends[this.places[model]] = 'gpu';
  }

  advance(refits: number): void {
    this.onFits(refits * this.places.length);
  }
}

/** What a fitter is set up with. It can be sent to another thread. */
export interface FitterSettings {
  readonly settings: Settings;
  readonly layouts: Readonly<Record<string, StoredValues>>;
  /** Of the plugins that this process was given, for its own threads. */
  readonly pluginSources: readonly PluginSource[];
}

export class Fitter {
  private readonly settings: Settings;
  private readonly names: readonly string[][];
  private readonly parts: readonly { readonly estimator: Estimator; readonly places: number[] }[];
  private current: Pick<Task, 'series' | 'sample'> | undefined;

  constructor({ settings, layouts }: FitterSettings, runtime: Runtime) {
    const places = new Map(settings.models.map((id, place) => [id, place]));
    this.settings = settings;
    this.names = settings.models.map((id) => [...layouts[id].parameters, ...(layouts[id].details ?? [])]);
    this.parts = byKind(settings).map(({ kind, design }) => ({
      estimator: kind.estimator(design, runtime),
      places: design.models.map((id) => places.get(id) ?? -1),
    }));
  }

  /** @param onFits hears of the fits of each batch of windows as they end */
  async fit(task: Task, onFits: (count: number) => void): Promise<Block[]> {
    // A sample arrives as a new copy with each task, but estimators know it by its identity.
    if (task.series !== this.current?.series) this.current = task;
    const { sample } = this.current;
    const count = this.settings.models.length;
    const plans = task.blocks.map((number) => planBlock(this.settings, sample.returns.length, number));
    const blocks = plans.map((refits) => {
      const origins = refits.reduce((total, refit) => total + refit.origins, 0);
      return emptyBlock({ firstOrigin: refits[0].origin, origins }, count, new Set(this.names.flat()));
    });
    const numbered = new Map(blocks.map((block, at) => [task.blocks[at], block]));
    for (const { estimator, places } of this.parts) {
      await estimator.fit(sample, plans, new BlockRecorder(numbered, places, this.names, this.settings, onFits));
    }
    return blocks;
  }
}
