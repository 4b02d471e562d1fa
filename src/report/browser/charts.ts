// Draws the charts of one series, keeps them as wide as their figures, and zooms those over time together.
import uPlot from 'uplot';
import type { ChartData } from '../chart-data.js';
import { plotOf } from './options.js';

/** uPlot follows only the mouse. A finger that moves sideways selects days as a drag does. */
function followTouch(plot: uPlot, zoomable: boolean): void {
  const NARROWEST_PIXELS = 20;
  let start = 0;
  const placeOf = ({ clientX }: PointerEvent): number => clientX - plot.over.getBoundingClientRect().left;
  const on = (name: 'pointerdown' | 'pointermove' | 'pointerup', act: (place: number) => void): void =>
    plot.over.addEventListener(name, (event) => event.pointerType === 'touch' && act(placeOf(event)));
  on('pointerdown', (place) => (start = place));
  on('pointermove', (place) => plot.setCursor({ left: place, top: 0 }));
  on('pointerup', (place) => {
    if (!zoomable || Math.abs(place - start) < NARROWEST_PIXELS) return;
    const [min, max] = [Math.min(start, place), Math.max(start, place)].map((edge) => plot.posToVal(edge, 'x'));
    plot.setScale('x', { min, max });
  });
}

function draw(holder: HTMLElement, chart: ChartData): uPlot {
  const { options, data } = plotOf(chart);
  const size = (): { width: number; height: number } => ({
    width: holder.clientWidth,
    height: chart.small ? 170 : 280,
  });
  const plot = new uPlot({ ...options, ...size() }, data, holder);
  new ResizeObserver(() => holder.clientWidth > 0 && holder.clientWidth !== plot.width && plot.setSize(size())).observe(
    holder,
  );
  // Printing does not wait for an observer.
  matchMedia('print').addEventListener(
    'change',
    () => holder.clientWidth > 0 && plot.batch(() => plot.setSize(size())),
  );
  followTouch(plot, chart.xKind !== 'number');
  return plot;
}

function zoomTogether(plots: readonly uPlot[]): void {
  const [first, last] = [
    Math.min(...plots.map(({ data: [x] }) => x[0])),
    Math.max(...plots.map(({ data: [x] }) => x[x.length - 1])),
  ];
  let shown = { min: NaN, max: NaN };
  const buttons = plots.map(({ root }) => {
    const button = Object.assign(document.createElement('button'), { className: 'reset', textContent: 'Reset zoom' });
    button.addEventListener('click', () => show(first, last));
    root.before(button);
    return button;
  });
  function show(min: number, max: number): void {
    if (min === shown.min && max === shown.max) return;
    shown = { min, max };
    for (const plot of plots) plot.setScale('x', shown);
    for (const button of buttons) button.hidden = min <= first && max >= last;
  }
  show(first, last);
  for (const plot of plots) {
    // Deferred, because uPlot would drop a change that is made while it applies another.
    plot.hooks.setScale = [
      (
        {
          scales: {
            x: { min = first, max = last },
          },
        },
        key,
      ) => key === 'x' && queueMicrotask(() => show(min, max)),
    ];
    plot.over.addEventListener('dblclick', () => setTimeout(() => show(first, last)));
  }
}

export function drawCharts(scope: HTMLElement): void {
  const overTime: uPlot[] = [];
  scope.querySelectorAll<HTMLElement>('.plot').forEach((holder) => {
    const chart: ChartData = JSON.parse(holder.querySelector('script')?.textContent ?? '');
    const plot = draw(holder, chart);
    if (chart.xKind !== 'number') overTime.push(plot);
  });
  zoomTogether(overTime);
}
