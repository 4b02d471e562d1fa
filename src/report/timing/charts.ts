// A timing study's rates, against each side of its grid that varies.
import type { Timing } from '../../timing/result.js';
import { PALETTE } from '../chart-data.js';
import { chart } from '../chart.js';
import { counted } from '../format.js';
import { markup, note, section, type Content } from '../markup.js';

type Side = 'batch' | 'window' | 'assets' | 'threads';

const SIDE_NAMES: Readonly<Record<Side, string>> = {
  batch: 'Windows in a batch',
  window: 'Days in a window',
  assets: 'Assets',
  threads: 'CPU threads',
};

const distinct = <Value>(values: readonly Value[]): Value[] => [...new Set(values)];

/** The sides that a chart holds fixed, in words. */
const settingOf = ({ assets, window }: Timing, side: Side): string =>
  [side !== 'assets' && assets !== null && counted(assets, 'asset'), side !== 'window' && `${window}-day windows`]
    .filter(Boolean)
    .join(', ');

function figures(all: readonly Timing[], side: Side): Content[] {
  const timings = all.filter((timing) => timing[side] !== null);
  const lineOf = ({ label }: Timing): string => (side === 'threads' ? 'cpu' : label);
  const lines = distinct(timings.map(lineOf));
  return distinct(timings.map((timing) => settingOf(timing, side))).flatMap((setting) => {
    const shown = timings.filter((timing) => settingOf(timing, side) === setting);
    const x = distinct(shown.map((timing) => Number(timing[side]))).sort((left, right) => left - right);
    if (x.length < 2) return [];
    const traces = distinct(shown.map(lineOf)).map((label) => ({
      label,
      colour: PALETTE[lines.indexOf(label) % PALETTE.length],
      shape: 'joined-points' as const,
      values: x.map((value) =>
        Math.max(
          ...shown.filter((one) => lineOf(one) === label && one[side] === value).map((one) => one.fitsPerSecond),
        ),
      ),
    }));
    const axes = { x, xKind: 'number', xLabel: SIDE_NAMES[side], yLabel: 'Fits a second', logarithmic: true } as const;
    return chart(side === 'batch' ? setting : [SIDE_NAMES[side], setting].filter(Boolean).join(': '), '', {
      ...axes,
      traces,
    });
  });
}

export function rateCharts(timings: readonly Timing[]): Content {
  const group = (title: string, remark: string, sides: readonly Side[]): Content => {
    const drawn = sides.flatMap((side) => figures(timings, side));
    return drawn.length > 0 && section(title, note(remark), markup`<div class="multiples wide">${drawn}</div>`);
  };
  return [
    group('By batch size', 'Every model is fitted to each window of a batch. The scales are logarithmic.', ['batch']),
    group('By the other sizes', 'Each point is the best of its batch sizes.', ['window', 'assets', 'threads']),
  ];
}
