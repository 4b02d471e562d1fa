// The page's script. The build joins it with uPlot, and the page carries the result.
import { drawCharts } from './charts.js';
import { makeSortable } from './sorting.js';

document.querySelectorAll<HTMLTableElement>('table.sortable').forEach(makeSortable);

const folded = document.querySelectorAll('details');
if (folded.length === 0) drawCharts(document.body);
// A universe's series are drawn when they are first opened.
folded.forEach((series) => series.addEventListener('toggle', () => drawCharts(series), { once: true }));
