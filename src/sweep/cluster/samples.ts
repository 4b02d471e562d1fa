// A worker's copies of the series that it is fitting. Each is in Redis once, however many jobs it has.
import type { Redis } from 'ioredis';
import { checkSeries } from '../../data/validate.js';
import type { Sample } from '../../models/design.js';
import { checkSample } from '../../models/prepare.js';
import { ArrowFile } from '../../store/arrow.js';
import { decodeSample } from '../../store/encode.js';
import { hashOf } from '../../store/manifest.js';
import { countBlocks } from '../../store/plan.js';
import type { Task } from '../fitter.js';
import { bytesKey } from './keys.js';
import { SAMPLE_LOST, type JobData, type JobPart } from './messages.js';

/** A series' jobs come one after another, so this allows for a few sweeps at once. */
const MOST_KEPT = 4;

type Known = Omit<Task, 'blocks'>;

function decode(bytes: Buffer, { name, units, lastPrice, assetPrices, sha256 }: JobPart): Sample {
  try {
    // The copy is aligned for doubles.
    const sample = { name, units, lastPrice, assetPrices, ...decodeSample(new ArrowFile(new Uint8Array(bytes))) };
    if (hashOf(sample) === sha256) return sample;
  } catch {
    // Bytes that cannot be read are no better than those of another hash.
  }
  throw new Error("the job's data does not match its hash");
}

export class Samples {
  private readonly known = new Map<string, Known>();
  /** A thread knows a sample by its task's `series`, so that is a number of this worker's own. */
  private fetched = 0;

  constructor(private readonly client: Redis) {}

  async taskOf({ run, settings }: JobData, part: JobPart): Promise<Task> {
    const key = JSON.stringify({ ...part, blocks: undefined });
    const { series, sample } = this.known.get(key) ?? (await this.fetch(key, run, part));
    checkSample(sample, settings);
    if (part.blocks.some((block) => block >= countBlocks(settings, sample.returns.length)))
      throw new Error('the job names a block that its data does not have');
    return { series, sample, blocks: part.blocks };
  }

  private async fetch(key: string, run: string, part: JobPart): Promise<Known> {
    const bytes = await this.client.hgetBuffer(bytesKey(run), String(part.series));
    if (!bytes) throw new Error(SAMPLE_LOST);
    const known = { series: this.fetched++, sample: decode(bytes, part) };
    checkSeries(known.sample);
    this.known.set(key, known);
    const [oldest] = this.known.keys();
    if (this.known.size > MOST_KEPT) this.known.delete(oldest);
    return known;
  }
}
