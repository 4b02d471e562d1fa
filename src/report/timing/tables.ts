// A timing study's tables.
import type { TimedInstructionSet, Timing } from '../../timing/result.js';
import { sum } from '../../statistics/sums.js';
import { COLOURS } from '../chart-data.js';
import { count, percent, withDecimals, type Figure } from '../format.js';
import { markup, note, section, type Content, type Markup } from '../markup.js';
import { numberColumn, table, type ReportColumn } from '../table.js';

const PARTS = [
  ['upload', 'Upload', COLOURS.orange],
  ['kernel', 'Kernel', COLOURS.blue],
  ['readBack', 'Read-back', COLOURS.purple],
  ['finish', 'finish on the CPU', COLOURS.sky],
  ['optimizer', 'Optimizer', COLOURS.grey],
] as const;

const whole = (value: Figure): string => count(value ?? 0);
const rate = (value: Figure): string => count(Number(value?.toPrecision(3)));
const tiny = (value: Figure): string => value?.toExponential(1) ?? '';

const shareOf = ({ split }: Timing, part: keyof Timing['split']): number => split[part] / sum(Object.values(split));

const bar = (timing: Timing): Markup =>
  markup`<div class="bar">${PARTS.map(
    ([part, title, colour]) =>
      markup`<span title="${title}" style="flex:${shareOf(timing, part).toFixed(3)};background:${colour}"></span>`,
  )}</div>`;

function timingTable(
  title: string,
  remark: Content,
  timings: readonly Timing[],
  columns: ReportColumn<Timing>[],
): Content {
  if (timings.length === 0) return false;
  const sizes: ReportColumn<Timing>[] = [
    { title: 'On', show: ({ label }) => label },
    ...(timings[0].assets === null ? [] : [numberColumn<Timing>('Assets', ({ assets }) => assets, whole)]),
    numberColumn('Window', ({ window }) => window, whole),
    numberColumn('Batch', ({ batch }) => batch, whole),
  ];
  return section(
    title,
    note(remark),
    markup`<div class="many-columns">${table(title, [...sizes, ...columns], timings)}</div>`,
  );
}

const FITS_A_SECOND = numberColumn<Timing>('Fits a second', ({ fitsPerSecond }) => fitsPerSecond, rate);
const LANES_USED = numberColumn<Timing>('Lanes used', ({ laneFill }) => laneFill, percent);

export const rates = (timings: readonly Timing[]): Content =>
  timingTable(
    'Rates',
    'The spread is the slowest run less the fastest, as a share of the median. The ceiling is the fits a second with a device that costs nothing.',
    timings,
    [
      numberColumn('Fits', ({ fits }) => fits, whole),
      numberColumn('Failed', ({ failed }) => failed, whole),
      numberColumn('Seconds', ({ seconds }) => seconds, withDecimals(4)),
      numberColumn('Spread', ({ spread }) => spread, percent),
      FITS_A_SECOND,
      numberColumn('Ceiling', ({ ceilingFitsPerSecond }) => ceilingFitsPerSecond ?? null, rate),
      numberColumn('Likelihood-days a second', ({ likelihoodDaysPerSecond }) => likelihoodDaysPerSecond, rate),
      LANES_USED,
    ],
  );

export const instructions = (sets: readonly TimedInstructionSet[]): Content =>
  timingTable(
    'Instruction sets',
    [
      'A lane is one place in a vector. It is used when it works on a point of some search.',
      sets.map(({ name, reason }) => reason !== undefined && ` ${name} cannot run here: ${reason}.`),
    ],
    sets.flatMap(({ timing }) => timing ?? []),
    [{ title: 'Instructions', show: ({ simd }) => simd }, FITS_A_SECOND, LANES_USED],
  );

export const split = (timings: readonly Timing[]): Content =>
  timingTable(
    'Where the time goes',
    [
      'Compiling is paid once, outside the timed runs. On an adapter, the CPU confirms each fit.',
      PARTS.map(([, title, colour]) => markup` <span style="color:${colour}">■</span>&nbsp;${title}`),
    ],
    timings,
    [
      numberColumn('Compile, s', ({ compileSeconds }) => compileSeconds, withDecimals(2)),
      ...PARTS.map(([part, title]) => numberColumn<Timing>(title, (timing) => shareOf(timing, part), percent)),
      { title: 'Split', show: bar },
    ],
  );

export const precision = (timings: readonly Timing[]): Content =>
  timingTable(
    'The error of f32',
    "Absolute differences between a back end's single precision and the CPU's double, where the local searches end.",
    timings.filter(({ singlePrecisionError }) => singlePrecisionError),
    (['loglik', 'gradient'] as const).flatMap((quantity) =>
      (['median', 'largest'] as const).map((statistic) =>
        numberColumn<Timing>(
          `${quantity === 'loglik' ? 'Log-likelihood' : 'Gradient'}, ${statistic}`,
          ({ singlePrecisionError }) => singlePrecisionError?.[quantity][statistic],
          tiny,
        ),
      ),
    ),
  );
