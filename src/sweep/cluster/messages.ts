// What travels through Redis. It is plain data, and each side checks all that it receives.
import { z } from 'zod';
import type { PluginScope, Sample } from '../../models/design.js';
import { MOST_MODELS } from '../../models/grid-lists.js';
import { describePlugin, findMissingPlugin } from '../../models/plugins.js';
import type { Settings } from '../../store/plan.js';
import { VERSION } from '../../version.js';
import { resolveSchedule } from '../options.js';
import { TOKEN } from './inbox-folder.js';
import { blocksPerJob, countBlocksOf } from './orders.js';

/** Of a result or a series. They are the arguments of one call. */
export const MOST_FILES = 20_000;

const count = z.number().int().nonnegative();
const names = z.array(z.string().max(1000));
const sha256 = z.string().length(64);
const token = z.string().regex(TOKEN);

/** The run's folder as the coordinator has it, and the token of the inbox there. */
const addressShape = z.strictObject({ path: z.string().max(4096), token });

const partShape = z.strictObject({
  series: count,
  name: z.string(),
  units: z.strictObject({ returns: z.literal([1, 100]), measures: z.literal([1, 1e4]) }).optional(),
  sha256,
  lastPrice: z.number().optional(),
  assetPrices: z.record(z.string(), z.number()).optional(),
  blocks: z.array(count).readonly(),
});

const jobShape = z.strictObject({
  version: z.string(),
  settings: z.strictObject({
    space: z.string(),
    models: names.min(1).max(MOST_MODELS),
    regressors: names.max(12).optional(),
    jumpLevel: z.number().min(0.5).lt(1).optional(),
    startUp: z.literal('backcast').optional(),
    plugins: z
      .array(z.strictObject({ name: z.string().max(1000), sha256 }))
      .max(100)
      .optional(),
    assets: names.min(2).max(1000).optional(),
    window: count,
    expanding: z.boolean(),
    refitEvery: count,
    starts: count,
    compact: z.literal(true).optional(),
  }),
  /** Names its keys in Redis. */
  run: z.string().regex(/^run[\da-f]{24}$/),
  address: addressShape.optional(),
  /** Whether so many jobs are still to come that no worker goes without if a thread takes several. */
  mayOverlap: z.boolean(),
  parts: z.array(partShape).min(1),
  /** If its one series has all its blocks, and is to be summed up: any options of `risk`, and its files' names in Redis. */
  finished: z
    .strictObject({
      risk: z.custom<object>((value) => value?.constructor === Object).optional(),
      files: names.max(MOST_FILES).optional(),
    })
    .optional(),
});

export type Address = z.output<typeof addressShape>;
export type JobPart = Omit<z.output<typeof partShape>, 'units'> & Pick<Sample, 'units'>;
export type JobData = Omit<z.output<typeof jobShape>, 'settings' | 'parts'> & {
  readonly settings: Settings;
  readonly parts: readonly JobPart[];
};

const OTHER_VERSION = 'a worker of another version refused the job';
const OTHER_PLUGINS = 'a worker without the plugin refused the job';
export const SAMPLE_LOST = "Redis has lost a job's data, which is sent again";

/** Whether the job itself is sound, so that another try or another worker might do it. */
export const isRefusal = (reason: string): boolean =>
  [OTHER_VERSION, OTHER_PLUGINS, SAMPLE_LOST].some((start) => reason.startsWith(start));

function parse<Shape extends z.ZodType>(shape: Shape, what: string, data: unknown): z.output<Shape> {
  const result = shape.safeParse(data);
  if (result.success) return result.data;
  throw new Error(`${what} is invalid at ${result.error.issues[0].path.join('.') || 'its top'}`);
}

const versionShape = z.object({ version: z.string().max(50) });

/** @param scope the plugins that the worker was started with */
export function decodeJob(data: unknown, scope: PluginScope): JobData {
  const { version } = parse(versionShape, 'the job', data);
  if (version !== VERSION) throw new Error(`${OTHER_VERSION}: it is ${VERSION}, and the job is for ${version}`);
  const job = parse(jobShape, 'the job', data);
  const missing = findMissingPlugin(job.settings, scope);
  if (missing) throw new Error(`${OTHER_PLUGINS}: start it with --plugin and the file ${describePlugin(missing)}`);
  resolveSchedule(job.settings);
  if (countBlocksOf(job.parts) > blocksPerJob(job.settings)) throw new Error('the job has too many blocks');
  return job;
}

const resultShape = z.strictObject({
  /** The job's. */
  id: z.string(),
  /** The token of its files: each block's contents and then its check, or a checkpoint, or none if it made none. */
  parcel: token,
  lengths: z.array(count).max(MOST_FILES),
  /** The token of the inbox that they are in, if they are not in Redis. */
  inbox: token.optional(),
});

export type Result = z.output<typeof resultShape>;

export function decodeResult(text: string): Result {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    // It is refused below, like anything else that is no result.
  }
  return parse(resultShape, "a worker's result", data);
}
