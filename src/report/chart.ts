// A figure: its caption, and the data that the browser draws in it.
import type { Day } from '../data/series.js';
import type { ChartData } from './chart-data.js';
import { embedJson, markup, note, type Markup } from './markup.js';

const MILLISECONDS_A_DAY = 86_400_000;

/** Four digits are finer than a screen, and keep the file small. */
const rounded = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(4)) : null);

/** Steps between neighbours are a quarter as long to write as the values. */
const steps = (values: readonly number[]): number[] => values.map((value, at) => value - (values[at - 1] ?? 0));

export function timeAxis(days: readonly Day[]): Pick<ChartData, 'x' | 'xKind' | 'xLabel'> {
  return typeof days[0] === 'string'
    ? { x: days.map((day) => Date.parse(String(day)) / MILLISECONDS_A_DAY), xKind: 'date', xLabel: 'Date' }
    : { x: days.map(Number), xKind: 'day', xLabel: 'Observation' };
}

export function chart(title: string, caption: string, data: ChartData<ArrayLike<number>>): Markup {
  const traces = data.traces.map((trace) => ({
    ...trace,
    values: data.x.map((_, at) => rounded(trace.values[at])),
  }));
  const drawable = data.x.length > 1 && traces.some(({ values }) => values.some((value) => value !== null));
  const plot = drawable
    ? markup`<div class="plot" role="group" aria-label="${title}"><script type="application/json">${embedJson({ ...data, x: steps(data.x), traces })}</script></div>`
    : note('There are too few forecasts to draw this.');
  return markup`<figure><figcaption><h3>${title}</h3>${caption && note(caption)}</figcaption>${plot}</figure>`;
}
