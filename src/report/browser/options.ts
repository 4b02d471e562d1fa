// A chart's data in the form that uPlot takes.
import uPlot from 'uplot';
import type { ChartData, Trace } from '../chart-data.js';

const SECONDS_A_DAY = 86_400;
const FONT = '12px system-ui, sans-serif';
const AXIS: uPlot.Axis = {
  font: FONT,
  labelFont: FONT,
  labelSize: 18,
  stroke: '#444',
  grid: { stroke: '#e9ebee', width: 1 },
};

const LOGARITHMIC: uPlot.Scales = {
  x: { time: false, distr: 3, range: (_plot, least, most) => [least / 1.15, most * 1.15] },
  y: { distr: 3, range: (_plot, least, most) => [least / 1.6, most * 1.6] },
};

/** Round numbers, the more of them the narrower the scale. */
function roundTicks(_plot: uPlot, _axis: number, least: number, most: number): number[] {
  const digits = most > 1000 * least ? [1] : most > 20 * least ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(least)); 10 ** power <= most; power++)
    ticks.push(...digits.map((digit) => digit * 10 ** power));
  return ticks.filter((tick) => tick >= least && tick <= most);
}

function writeNumber(value: number | null | undefined): string {
  if (value === null || value === undefined) return '';
  const size = Math.abs(value);
  return size > 0 && (size < 1e-4 || size >= 1e6) ? value.toExponential(1) : String(Number(value.toPrecision(6)));
}

const writeDate = (seconds: number | null): string =>
  seconds === null ? '' : new Date(1000 * seconds).toISOString().slice(0, 10);

/** As much of each ISO date as the spacing of the ticks calls for. */
function writeDates(_plot: uPlot, ticks: number[], _axis: number, _space: number, step: number): string[] {
  const days = step / SECONDS_A_DAY;
  return ticks.map((tick) => writeDate(tick).slice(0, days >= 365 ? 4 : days >= 28 ? 7 : 10));
}

function seriesOf({ label, colour, shape, values }: Trace): uPlot.Series {
  const line: uPlot.Series = {
    label,
    stroke: colour,
    width: 1.25,
    points: { show: false },
    // A stacked trace shows its own value, not the height of the pile.
    value: (_plot, _value, _series, at) => (at === null ? '' : writeNumber(values[at])),
  };
  const points = { show: true, size: 6, fill: colour };
  if (shape === 'dashed') return { ...line, dash: [6, 4] };
  if (shape === 'points') return { ...line, fill: colour, paths: () => null, points };
  if (shape === 'joined-points') return { ...line, points };
  if (shape === 'bars') return { ...line, fill: colour, paths: uPlot.paths.bars?.({ size: [0.9] }) };
  if (shape === 'stack') return { ...line, width: 0, fill: colour, paths: uPlot.paths.stepped?.({ align: 1 }) };
  return line;
}

/** The tallest pile is drawn first, so that the lower ones cover it. */
function piled(traces: readonly Trace[]): { traces: Trace[]; columns: (number | null)[][] } {
  const columns: (number | null)[][] = [];
  for (const { values } of traces)
    columns.unshift(values.map((value, at) => (value === null ? null : value + (columns[0]?.[at] ?? 0))));
  return { traces: [...traces].reverse(), columns };
}

export function plotOf(chart: ChartData): {
  options: Omit<uPlot.Options, 'width' | 'height'>;
  data: uPlot.AlignedData;
} {
  const dated = chart.xKind === 'date';
  const [{ shape }] = chart.traces;
  const { traces, columns } =
    shape === 'stack'
      ? piled(chart.traces)
      : { traces: chart.traces, columns: chart.traces.map(({ values }) => values) };
  let position = 0;
  const x = chart.x.map((step) => (position += step) * (dated ? SECONDS_A_DAY : 1));
  const numbers = (_plot: uPlot, ticks: number[]): string[] => ticks.map(writeNumber);
  const ticksAt = (splits: uPlot.Axis.Splits): uPlot.Axis =>
    chart.logarithmic ? { splits, filter: (_plot, ticks) => ticks } : {};
  const yRange: uPlot.Scale.Range | undefined =
    shape === 'stack' ? [0, 100] : shape === 'bars' ? (_plot, _least, most) => [0, 1.1 * most] : undefined;
  const options: Omit<uPlot.Options, 'width' | 'height'> = {
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), 'Etc/UTC'),
    padding: [10, 24, 0, 0],
    scales: chart.logarithmic
      ? LOGARITHMIC
      : { x: { time: dated, ...(shape === 'bars' && { range: [0, 1] }) }, y: { ...(yRange && { range: yRange }) } },
    cursor: { y: false, drag: { x: chart.xKind !== 'number', y: false } },
    axes: [
      {
        ...AXIS,
        label: chart.xLabel,
        size: 30,
        space: dated ? 72 : 50,
        values: dated ? writeDates : numbers,
        ...ticksAt(x),
      },
      { ...AXIS, label: chart.yLabel, size: chart.logarithmic ? 64 : 54, values: numbers, ...ticksAt(roundTicks) },
    ],
    series: [
      { label: dated ? 'Date' : 'At', value: (_plot, value) => (dated ? writeDate(value) : writeNumber(value)) },
      ...traces.map(seriesOf),
    ],
    bands: traces.flatMap((trace, at): uPlot.Band[] =>
      trace.shape === 'band' ? [{ series: [at, at + 1], fill: `${trace.colour}30` }] : [],
    ),
  };
  return { options, data: [x, ...columns] };
}
