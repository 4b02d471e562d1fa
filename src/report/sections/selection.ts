// Which models were used, and when and how far ahead they gained on the benchmark.
import { COLOURS, PALETTE } from '../chart-data.js';
import { chart, timeAxis } from '../chart.js';
import type { Detail } from '../findings.js';
import { counted } from '../format.js';
import { note, section, type Content } from '../markup.js';
import { challengersOf } from '../outline.js';

const MODELS_NAMED = 6;

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + (value || 0), 0);

/** The summed weight of some of the strategy's models, in percent. */
export function combinedWeight({ paths: { weights, returns } }: Detail, ids: readonly string[]): Float64Array {
  const [first = returns] = weights.values();
  const parts = ids.map((id) => weights.get(id) ?? []);
  return first.map((known, at) => (Number.isNaN(known) ? NaN : 100 * parts.reduce((sum, part) => sum + part[at], 0)));
}

function weightChart(detail: Detail): Content {
  const { paths, strategy } = detail;
  if (!strategy) return undefined;
  const ids = Array.from(paths.weights, ([id, path]) => ({ id, used: total(path) }))
    .sort((left, right) => right.used - left.used)
    .map(({ id }) => id);
  const others = ids.slice(MODELS_NAMED);
  const groups = [
    ...ids.slice(0, MODELS_NAMED).map((id, at) => ({ label: id, colour: PALETTE[at], members: [id] })),
    ...(others.length > 0 ? [{ label: counted(others.length, 'other'), colour: COLOURS.grey, members: others }] : []),
  ];
  return chart(
    `The models that ${strategy} uses`,
    'It is the best strategy that does not weight its models equally. A pick has all the weight.',
    {
      ...timeAxis(paths.origins),
      yLabel: 'Weight (%)',
      traces: groups.map(({ members, ...trace }) => ({
        ...trace,
        shape: 'stack',
        values: combinedWeight(detail, members),
      })),
    },
  );
}

function cumulativeChart(detail: Detail): Content {
  const { paths, benchmark } = detail;
  const traces = challengersOf(detail).map((id, place) => {
    const [own, base] = [id, benchmark].map((name) => paths.losses.get(name) ?? new Float64Array(0));
    let sum = 0;
    const values = own.map((loss, at) => (Number.isFinite(loss - base[at]) ? (sum += loss - base[at]) : NaN));
    return { label: id, colour: PALETTE[place], values };
  });
  return chart('Cumulative loss against the benchmark', `A line falls while it forecasts better than ${benchmark}.`, {
    ...timeAxis(paths.origins.slice(1)),
    yLabel: 'QLIKE less benchmark (sum)',
    traces,
  });
}

function horizonChart(detail: Detail): Content {
  const { horizons, benchmark } = detail;
  if (horizons.length === 0)
    return note(
      "Some of this run's models need a simulation for each day past tomorrow, so the loss by horizon is left out.",
    );
  const lossesOf = (id: string): number[] =>
    horizons.map(({ ranking }) => ranking.ranking.find(({ model }) => model === id)?.loss ?? NaN);
  const base = lossesOf(benchmark);
  return chart('Loss by horizon', `For the mean variance over so many days. Below zero is better than ${benchmark}.`, {
    x: horizons.map(({ horizon }) => horizon),
    xKind: 'number',
    xLabel: 'Horizon (days)',
    yLabel: 'QLIKE less benchmark (mean)',
    traces: challengersOf(detail).map((id, place) => ({
      label: id,
      colour: PALETTE[place],
      shape: 'joined-points',
      values: lossesOf(id).map((loss, at) => loss - base[at]),
    })),
  });
}

export const selection = (detail: Detail): Content =>
  challengersOf(detail).length > 0 &&
  section('Selection', weightChart(detail), cumulativeChart(detail), horizonChart(detail));
