// Strategies and losses written out plainly, over a run's exported tables. This shares no code with the selector.
import { sum } from './plain.js';

export const mean = (values) => sum(values) / values.length;

export function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const range = (first, last, step = 1) =>
  Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, at) => first + step * at);

const ERRORS = {
  se: (forecast, outcome) => (forecast - outcome) ** 2,
  ae: (forecast, outcome) => Math.abs(forecast - outcome),
  hase: (forecast, outcome) => (1 - outcome / forecast) ** 2,
  haae: (forecast, outcome) => Math.abs(1 - outcome / forecast),
  le: (forecast, outcome) => (outcome === 0 ? null : Math.log(outcome / forecast) ** 2),
};

/** Null on a day that the loss leaves out. */
export const LOSSES = Object.fromEntries([
  ['qlike', (h, s2) => Math.log(h) + s2 / h],
  ...Object.entries(ERRORS).map(([name, error]) => [`${name}-var`, error]),
  ...Object.entries(ERRORS).map(([name, error]) => [`${name}-dev`, (h, s2) => error(Math.sqrt(h), Math.sqrt(s2))]),
]);

export const PAPER_CRITERIA = ['mean', 'median'].flatMap((average) =>
  Object.keys(LOSSES)
    .slice(1)
    .map((loss) => `${average}-${loss}`),
);

/** For an undated run of one series. Origins are counted from zero. */
export function plainSelector(run, returns, horizon, realization = 'squares', multistep = 'expected') {
  const { window, refitEvery } = run.settings;
  const byModel = (name, filter) => {
    const rows = Object.fromEntries(run.settings.models.map((model) => [model, []]));
    for (const row of run.table(name, filter)) rows[row.model].push(row);
    return rows;
  };
  const [fits, tomorrow, ahead] = [
    byModel('fits', {}),
    byModel('forecasts', {}),
    byModel('forecasts', { horizon, multistep }),
  ];
  const models = run.settings.models.toSorted().sort((left, right) => fits[left][0].k - fits[right][0].k);
  const realized = range(window, returns.length - horizon).map((first) => {
    const days = returns.slice(first, first + horizon);
    if (realization === 'squares') return mean(days.map((value) => value ** 2));
    return sum(days.map((value) => (value - mean(days)) ** 2)) / (horizon - 1);
  });

  /** What a strategy minimizes. It is NaN where the model is passed over. */
  function scoreOf(name, length, model, origin) {
    if (name in fits[model][0]) return fits[model][Math.floor(origin / refitEvery)][name];
    const last = origin - (name === 'spec' ? 1 : horizon);
    let total = 0;
    for (let day = last - length + 1; day <= last; day++) {
      const past = (name === 'spec' ? tomorrow : ahead)[model][day];
      if (!past?.variance) return NaN;
      if (name === 'spec') total += (returns[window + day] - past.mean) ** 2 / past.variance;
      else total += LOSSES[name](past.variance, realized[day]) ?? 0;
    }
    return total;
  }

  function weightsOf(id, origin): [string, number][] {
    const available = models.filter((model) => ahead[model][origin].variance !== null);
    const equally = (some) => some.map((model) => [model, 1 / some.length]);
    if (models.includes(id)) return equally(available.filter((model) => model === id));
    if (id === 'avg-all') return equally(available);
    const [, kind, name, count] = /^(avg-|thick-)?(.+?)(?:-(\d+))?$/.exec(id) ?? [];
    const scored = available
      .map((model) => ({ model, score: scoreOf(name, Number(count), model, origin) }))
      .filter(({ score }) => !Number.isNaN(score))
      .sort((left, right) => left.score - right.score);
    if (kind !== 'avg-') return equally(scored.slice(0, kind ? Number(count) : 1).map(({ model }) => model));
    return scored.map(({ model, score }) => [
      model,
      1 / sum(scored.map((rival) => Math.exp((score - rival.score) / 2))),
    ]);
  }

  function forecastOf(id, origin) {
    const weights = weightsOf(id, origin);
    if (weights.length === 0) return { mean: null, variance: null };
    const average = (term) => sum(weights.map(([model, weight]) => weight * term(ahead[model][origin])));
    const centre = average((row) => row.mean);
    return { mean: centre, variance: average((row) => row.variance + (horizon === 1 ? (row.mean - centre) ** 2 : 0)) };
  }

  /** Gives the value of any criterion over these origins. */
  function criteriaOf(id, origins) {
    const variances = origins.map((origin) => forecastOf(id, origin).variance);
    return (criterion) => {
      const loss = LOSSES[criterion.replace(/^(mean|median)-/, '')];
      const losses = origins.map((origin, at) => loss(variances[at], realized[origin]));
      return (criterion.startsWith('median') ? median : mean)(losses.filter((value) => value !== null));
    };
  }

  return { models, tomorrow, lastScored: realized.length - 1, weightsOf, forecastOf, criteriaOf };
}
