// What travels through Redis. It is plain data, and each side checks all that it receives.
import { z } from 'zod';
import { checkSeries } from '../../data/validate.js';
import type { PluginScope } from '../../models/design.js';
import { describePlugin, findMissingPlugin } from '../../models/plugins.js';
import { checkSample } from '../../models/prepare.js';
import type { Sample } from '../../models/design.js';
import { MOST_MODELS } from '../../models/grid-lists.js';
import { VERSION } from '../../version.js';
import type { Block } from '../../store/block.js';
import type { FitterSettings, Task } from '../fitter.js';
import { resolveSchedule } from '../options.js';
import { countBlocks, planBlock, type Settings } from '../../store/plan.js';

/** A worker's thread takes one job at a time. More blocks would fill its lanes better, but leave fewer jobs to share. */
export const MOST_BLOCKS_PER_JOB = 20;

const toBase64 = (values: ArrayLike<number>): string =>
  Buffer.from(Float64Array.from(values).buffer).toString('base64');

const doubles = z.string().transform((text) => {
  const bytes = Buffer.from(text, 'base64');
  return new Float64Array(bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length - (bytes.length % 8)));
});
const count = z.number().int().nonnegative();
const names = z.array(z.string().max(1000));

const textsByRow = z.array(z.tuple([count, z.string()]));

const jobShape = z.strictObject({
  version: z.string(),
  settings: z.strictObject({
    space: z.string(),
    models: names.min(1).max(MOST_MODELS),
    regressors: names.max(12).optional(),
    jumpLevel: z.number().min(0.5).lt(1).optional(),
    startUp: z.literal('backcast').optional(),
    plugins: z
      .array(z.strictObject({ name: z.string().max(1000), sha256: z.string().length(64) }))
      .max(100)
      .optional(),
    assets: names.min(2).max(1000).optional(),
    window: count,
    expanding: z.boolean(),
    refitEvery: count,
    starts: count,
  }),
  sample: z.strictObject({
    name: z.string(),
    returns: doubles,
    dates: z.array(z.string()).optional(),
    columns: z.array(z.tuple([z.string(), doubles])),
    units: z.strictObject({ returns: z.literal([1, 100]), measures: z.literal([1, 1e4]) }).optional(),
  }),
  blocks: z.array(count).min(1).max(MOST_BLOCKS_PER_JOB),
});

export function encodeJob(
  settings: Settings,
  { name, returns, dates, columns = {}, units }: Sample,
  blocks: readonly number[],
): object {
  const encoded = Object.entries(columns).map(([column, values]) => [column, toBase64(values)]);
  return {
    version: VERSION,
    settings,
    sample: { name, returns: toBase64(returns), dates, columns: encoded, units },
    blocks,
  };
}

const OTHER_VERSION = 'a worker of another version refused the job';
const OTHER_PLUGINS = 'a worker without the plugin refused the job';

/** Whether another worker might do what this one would not. */
export const isRefusal = (reason: string): boolean =>
  reason.startsWith(OTHER_VERSION) || reason.startsWith(OTHER_PLUGINS);

function parse<Shape extends z.ZodType>(shape: Shape, what: string, data: unknown): z.output<Shape> {
  const result = shape.safeParse(data);
  if (result.success) return result.data;
  throw new Error(`${what} is invalid at ${result.error.issues[0].path.join('.') || 'its top'}`);
}

/** @param scope the plugins that the worker was started with */
export function decodeJob(data: unknown, scope: PluginScope = {}): { settings: Settings; task: Omit<Task, 'series'> } {
  const { version } = parse(z.object({ version: z.string().max(50) }), 'the job', data);
  if (version !== VERSION) throw new Error(`${OTHER_VERSION}: it is ${VERSION}, and the job is for ${version}`);
  const { settings, blocks, ...job } = parse(jobShape, 'the job', data);
  const missing = findMissingPlugin(settings, scope);
  if (missing) throw new Error(`${OTHER_PLUGINS}: start it with --plugin and the file ${describePlugin(missing)}`);
  resolveSchedule(settings);
  const sample = { ...job.sample, columns: Object.fromEntries(job.sample.columns) };
  checkSeries(sample);
  checkSample(sample, settings);
  if (blocks.some((block) => block >= countBlocks(settings, sample.returns.length)))
    throw new Error('the job names a block that its data does not have');
  return { settings, task: { sample, blocks } };
}

const STATUSES = ['converged', 'boundary', 'failed'] as const;

const blocksShape = z.array(
  z.strictObject({
    backends: z.array(z.enum(['cpu', 'gpu'])),
    status: z.string().regex(/^[012]+$/),
    reasons: textsByRow,
    warnings: textsByRow,
    loglik: doubles,
    mean: doubles,
    variance: doubles,
    parameters: z.array(z.tuple([z.string(), doubles])),
    listed: z.array(z.strictObject({ origin: count, model: count, names: z.array(z.string()), values: doubles })),
  }),
);

/** Most rows have no text. */
const toTextsByRow = (column: readonly (string | null)[]): [number, string][] =>
  column.flatMap((text, row): [number, string][] => (text === null ? [] : [[row, text]]));

function fromTextsByRow(texts: readonly [number, string][], length: number): (string | null)[] {
  const column = new Array<string | null>(length).fill(null);
  for (const [row, text] of texts) column[row] = text;
  return column;
}

export const encodeBlocks = (blocks: readonly Block[]): object[] =>
  blocks.map(({ backends, status, reason, warning, loglik, mean, variance, parameters, listed }) => ({
    backends,
    status: status.map((value) => STATUSES.indexOf(value)).join(''),
    reasons: toTextsByRow(reason),
    warnings: toTextsByRow(warning),
    loglik: toBase64(loglik),
    mean: toBase64(mean),
    variance: toBase64(variance),
    parameters: [...parameters].map(([name, values]) => [name, toBase64(values)]),
    listed: listed.map(({ origin, model, estimates }) => ({
      origin,
      model,
      names: [...estimates.keys()],
      values: toBase64([...estimates.values()]),
    })),
  }));

/** @param numbers the blocks that were asked for */
export function decodeBlocks(
  data: unknown,
  { settings, layouts }: FitterSettings,
  rows: number,
  numbers: readonly number[],
): Block[] {
  const blocks = parse(blocksShape.length(numbers.length), "a worker's result", data);
  const expected = [
    ...new Set(settings.models.flatMap((id) => [...layouts[id].parameters, ...(layouts[id].details ?? [])])),
  ];
  return blocks.map(({ status, reasons, warnings, parameters, listed, ...numeric }, at) => {
    const refits = planBlock(settings, rows, numbers[at]);
    const origins = refits.reduce((total, refit) => total + refit.origins, 0);
    const length = origins * settings.models.length;
    const columns = [status, numeric.loglik, numeric.mean, numeric.variance, ...parameters.map(([, values]) => values)];
    const fits =
      columns.every((column) => column.length === length) &&
      parameters.map(([name]) => name).join() === expected.join() &&
      numeric.backends.length === settings.models.length &&
      [...reasons, ...warnings].every(([row]) => row < length) &&
      listed.every((entry) => entry.model < settings.models.length && entry.names.length === entry.values.length);
    if (!fits) throw new Error("a worker's result does not match its job");
    return {
      ...numeric,
      firstOrigin: refits[0].origin,
      origins,
      status: Array.from(status, (code) => STATUSES[Number(code)]),
      reason: fromTextsByRow(reasons, length),
      warning: fromTextsByRow(warnings, length),
      parameters: new Map(parameters),
      listed: listed.map((entry) => ({
        origin: entry.origin,
        model: entry.model,
        estimates: new Map(entry.names.map((name, place) => [name, entry.values[place]])),
      })),
    };
  });
}
