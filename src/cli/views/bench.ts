// A timing study as text.
import type { Bench, Timing } from '../../index.js';
import { alignColumns, formatCount, formatDecimals, wrap } from '../text.js';

type TimingColumns = Readonly<Record<string, (timing: Timing) => string>>;

const MOST_MODELS_NAMED = 4;

const formatRate = (rate: number): string =>
  rate < 100 ? rate.toPrecision(3) : formatCount(Number(rate.toPrecision(3)));

const formatShare = (share: number | null): string => (share === null ? '-' : `${Math.round(100 * share)}%`);

const shareOf =
  (part: keyof Timing['split']) =>
  ({ split }: Timing): string =>
    formatShare(split[part] / Object.values(split).reduce((total, seconds) => total + seconds));

const errorOf =
  (quantity: 'loglik' | 'gradient', statistic: 'median' | 'largest') =>
  ({ singlePrecisionError }: Timing): string =>
    singlePrecisionError?.[quantity][statistic].toExponential(1) ?? '-';

const RATES: TimingColumns = {
  fits: ({ fits }) => formatCount(fits),
  seconds: ({ seconds }) => formatDecimals(seconds, 4),
  spread: ({ spread }) => formatShare(spread),
  'fits/s': ({ fitsPerSecond }) => formatRate(fitsPerSecond),
  ceiling: ({ ceilingFitsPerSecond }) => formatRate(ceilingFitsPerSecond),
  'Mdays/s': ({ likelihoodDaysPerSecond }) => formatRate(likelihoodDaysPerSecond / 1e6),
  lanes: ({ laneFill }) => formatShare(laneFill),
};

const INSTRUCTIONS: TimingColumns = {
  simd: ({ simd }) => simd,
  'fits/s': RATES['fits/s'],
  'kernel Mdays/s': ({ likelihoodDays, split }) =>
    split.kernel > 0 ? formatRate(likelihoodDays / split.kernel / 1e6) : '-',
  lanes: RATES.lanes,
};

const SPLIT: TimingColumns = {
  compile: ({ compileSeconds }) => `${formatDecimals(compileSeconds, 2)}s`,
  upload: shareOf('upload'),
  kernel: shareOf('kernel'),
  read: shareOf('readBack'),
  end: shareOf('finish'),
  optimizer: shareOf('optimizer'),
};

const ERRORS: TimingColumns = {
  loglik: errorOf('loglik', 'median'),
  'at worst': errorOf('loglik', 'largest'),
  gradient: errorOf('gradient', 'median'),
  ' at worst': errorOf('gradient', 'largest'),
};

function tableOf(title: string, timings: readonly Timing[], columns: TimingColumns): string[] {
  if (timings.length === 0) return [];
  const all: TimingColumns = {
    // The labels in full would leave too little of 80 columns.
    on: ({ software, threads }) => (threads !== null ? `cpu x${threads}` : software ? 'software' : 'gpu'),
    ...(timings[0].assets !== null && { assets: ({ assets }: Timing) => String(assets) }),
    window: ({ window }) => String(window),
    batch: ({ batch }) => String(batch),
    ...columns,
  };
  const rows = timings.map((timing) => Object.values(all).map((show) => show(timing)));
  return ['', ...wrap(title), ...alignColumns([Object.keys(all), ...rows], 1)];
}

function heading({ machine, adapter, space, models, starts, seed, timings }: Bench): string[] {
  const { processor, cores, memoryBytes, system, node } = machine;
  const named = models.length > MOST_MODELS_NAMED ? `${models.length} of ${space}` : models.join(', ');
  return [
    `Machine: ${processor}, ${cores} core(s), ${Math.round(memoryBytes / 2 ** 30)} GiB, ${system}, Node ${node}`,
    `Instructions: ${timings[0].simd}`,
    `Adapter: ${adapter ? `${adapter.name}, ${adapter.api}${adapter.software ? ' (a software adapter, not a GPU)' : ''}` : 'none timed'}`,
    `Models: ${named}${starts > 0 ? `, with ${starts} more start(s)` : ''}; seed ${seed}`,
  ].flatMap(wrap);
}

export function describeBench(bench: Bench): string[] {
  const { timings, instructionSets, repeats, conclusions, ceiling, warnings } = bench;
  const failed = timings.reduce((total, timing) => total + timing.failed, 0);
  return [
    ...heading(bench),
    ...tableOf(
      `The median of ${repeats} run(s) after a warm-up. A batch is windows, each fitted by every model. The ceiling is the fits a second with a device that costs nothing. Mdays are millions of likelihood-days, and lanes is the share of the CPU's lanes that did useful work.`,
      timings,
      RATES,
    ),
    ...tableOf(
      "The CPU's instruction sets. The kernels' own rate counts only the time inside them.",
      instructionSets.flatMap(({ timing }) => timing ?? []),
      INSTRUCTIONS,
    ),
    ...instructionSets.flatMap(({ name, reason }) => (reason ? wrap(`${name} cannot run here: ${reason}.`) : [])),
    ...tableOf(
      "Where the time goes. Compiling is paid once, outside the runs. On an adapter, read is the read-back and end is the CPU's confirming of each fit.",
      timings,
      SPLIT,
    ),
    ...tableOf(
      "The kernels' f32 against f64 at the maxima: absolute errors, median and worst.",
      timings.filter(({ singlePrecisionError }) => singlePrecisionError),
      ERRORS,
    ),
    '',
    ...(failed > 0 ? [`${formatCount(Math.round(failed))} of the fits above failed, and count like the rest.`] : []),
    ...[...warnings, ...(ceiling ? [ceiling] : []), ...conclusions].flatMap(wrap),
  ];
}
