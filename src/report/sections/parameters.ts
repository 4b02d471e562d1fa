// How the best model's estimates moved.
import type { Day } from '../../data/series.js';
import type { Run } from '../../results/run.js';
import { COLOURS } from '../chart-data.js';
import { chart, timeAxis } from '../chart.js';
import type { Outline } from '../outline.js';
import { markup, note, section, type Content } from '../markup.js';

const MOST_PARAMETERS = 12;
const MOST_REFITS = 1000;

/** Each parameter's estimate at each refit. */
type EstimatePaths = Map<string, Map<Day, number>>;

function readEstimates(run: Run, series: string, model: string): EstimatePaths {
  const estimates: EstimatePaths = new Map();
  for (const row of run.table('params', { series: [series], models: [model] }))
    estimates.set(row.name, (estimates.get(row.name) ?? new Map<Day, number>()).set(row.origin, row.value));
  return estimates;
}

function draw(model: string, estimates: EstimatePaths): Content {
  // A multivariate model's shared parameters come before those of single assets, whose names have a dot.
  const names = [...estimates.keys()].sort((left, right) => Number(left.includes('.')) - Number(right.includes('.')));
  const refits = [...(estimates.get(names[0])?.keys() ?? [])];
  const stride = Math.ceil(refits.length / MOST_REFITS);
  const days = refits.filter((_, at) => (refits.length - 1 - at) % stride === 0);
  const charts = names.slice(0, MOST_PARAMETERS).map((name) =>
    chart(name, '', {
      ...timeAxis(days),
      yLabel: 'Estimate',
      small: true,
      traces: [{ label: name, colour: COLOURS.blue, values: days.map((day) => estimates.get(name)?.get(day) ?? NaN) }],
    }),
  );
  const which =
    names.length > MOST_PARAMETERS ? `${MOST_PARAMETERS} of the ${names.length} estimates` : 'The estimates';
  return section(
    'Parameter paths',
    note(`${which} of ${model}, at ${stride > 1 ? `one refit in ${stride}` : 'each refit'}.`),
    markup`<div class="multiples">${charts}</div>`,
  );
}

export function parameters(run: Run, { ranking, leader, benchmark }: Outline): Content {
  const best = run.settings.models.includes(leader)
    ? leader
    : ranking.ranking.find(({ kind }) => kind === 'model')?.model;
  // A filter such as EWMA estimates nothing, and then the benchmark stands in.
  for (const model of new Set([best ?? benchmark, benchmark])) {
    const estimates = readEstimates(run, ranking.series, model);
    if (estimates.size > 0) return draw(model, estimates);
  }
  return undefined;
}
