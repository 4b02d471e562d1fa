// The tables of Degiannakis and Xekalaki's study.
import { InputError } from '../../errors.js';
import { PAPER_CRITERIA } from '../../evaluate/losses.js';
import type { Realization } from '../../evaluate/realized.js';
import { pickByRecentLoss, squaredErrors } from '../../select/picks.js';
import { SELECTING_LOSSES, SPEC_LENGTHS } from '../../select/strategies.js';
import { BASELINE_IDS } from '../../models/benchmarks.js';
import { splitId } from '../../models/returns/arch/ids.js';
import { sum } from '../../statistics/sums.js';
import { scoreForecasts } from '../comparison.js';
import type { History } from '../history.js';
import type { Multistep } from '../../models/projection.js';
import { Contests, SINGLE, SPEC, type Best, type Contest } from './contests.js';
import type { Cell, TableBody } from './table.js';

export const ARCH_TABLES: readonly number[] = [2, 3, 4, 5, 7, 8];

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

const SHOWN_HORIZONS = [5, 10, 15, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 35, 40, 45, 50, 60, 70, 80, 90, 100];
const SPANS = { '1-100': range(1, 100), '11-52': range(11, 52), '16-36': range(16, 36) };
const USUAL_LENGTH = 20;
const CRITERIA = PAPER_CRITERIA.map(({ id }) => id);

/** A method's best variant by a criterion at a horizon. */
type Lookup = (horizon: number, criterion: string, method: string) => Best | undefined;

const lookUp =
  (contests: ReadonlyMap<number, Contest>): Lookup =>
  (horizon, criterion, method) =>
    contests.get(horizon)?.get(criterion)?.get(method);

/** For each span of horizons, the percentage at which one method has a strictly lower value than another. */
const winRates = (best: Lookup, criterion: string, method: string, rival: string): Cell[] =>
  Object.values(SPANS).map((horizons) => {
    const wins = horizons.flatMap((horizon) => {
      const [ours, theirs] = [best(horizon, criterion, method), best(horizon, criterion, rival)];
      return ours && theirs ? [ours.value < theirs.value] : [];
    });
    return wins.length === 0 ? null : (100 * wins.filter(Boolean).length) / wins.length;
  });

const minima = (best: Lookup, horizons: readonly number[]): TableBody => ({
  title: 'The lowest value of each criterion for a single model and for SPEC(T)',
  columns: ['criterion', 'horizon', 'model', 'model loss', 'T', 'SPEC loss'],
  rows: CRITERIA.flatMap((criterion) =>
    horizons.map((horizon) => [
      criterion,
      horizon,
      ...[SINGLE, SPEC]
        .map((method) => best(horizon, criterion, method))
        .flatMap((found) => [found?.variant ?? null, found?.value ?? null]),
    ]),
  ),
});

function describeLengths(lengths: readonly number[]): Cell[] {
  const count = lengths.length;
  const mean = sum(lengths) / count;
  const squares = lengths.reduce((total, length) => total + (length - mean) ** 2, 0);
  return [count, count > 0 ? mean : null, count > 1 ? Math.sqrt(squares / (count - 1)) : null];
}

function bestLengths(best: Lookup): TableBody {
  const row = (label: string, horizons: readonly number[]): Cell[] => {
    const cases = horizons.flatMap((horizon) =>
      CRITERIA.flatMap((criterion) => {
        const [spec, single] = [best(horizon, criterion, SPEC), best(horizon, criterion, SINGLE)];
        return spec && single ? [{ length: Number(spec.variant), wins: spec.value < single.value }] : [];
      }),
    );
    return [
      label,
      ...[cases.filter(({ wins }) => wins), cases].flatMap((some) => describeLengths(some.map(({ length }) => length))),
    ];
  };
  return {
    title: "SPEC's best T, over the criteria by which it wins and over all of them",
    columns: ['horizon', 'wins', 'mean T of wins', 's.d. of wins', 'criteria', 'mean T', 's.d.'],
    rows: [row('16-36', SPANS['16-36']), ...SPANS['16-36'].map((horizon) => row(String(horizon), [horizon]))],
  };
}

function pickCounts(history: History): TableBody {
  const baseline = history.models.find(({ id }) => BASELINE_IDS.includes(id));
  if (baseline)
    throw new InputError(`Table 5 sorts ARCH models by their mean and variance, so it has no place for ${baseline.id}`);
  const [picks] = pickByRecentLoss(history, history.tomorrow, squaredErrors(history), 1, [USUAL_LENGTH]);
  const counts = history.models.map(() => 0);
  const scored = picks.subarray(Math.max(...SPEC_LENGTHS), -1).filter((model) => model >= 0);
  for (const model of scored) counts[model]++;
  const means = history.models.map(({ id }) => splitId(id).mean);
  const variances = history.models.map(({ id }, model) => id.slice(means[model].length + 1));
  const columns = [...new Set(means), 'total'];
  const count = (variance: string, mean: string): number =>
    counts.reduce(
      (total, days, model) =>
        total + ([variances[model], 'total'].includes(variance) && [means[model], 'total'].includes(mean) ? days : 0),
      0,
    );
  return {
    title: `The models that SPEC(${USUAL_LENGTH}) picks on ${scored.length} days`,
    columns: ['variance', ...columns],
    rows: [...new Set(variances), 'total'].map((variance) => [
      variance,
      ...columns.map((mean) => count(variance, mean)),
    ]),
  };
}

/** @param horizon the only one that Table 2 is to show */
export function archTables(
  history: History,
  tables: readonly number[],
  realization: Realization,
  multistep: Multistep,
  horizon?: number,
): TableBody[] {
  const needed = Math.max(...SPEC_LENGTHS) + 2;
  if (history.nextReturns.length < needed) {
    throw new InputError(
      `the paper's tables need at least ${needed} origins, and the run has ${history.nextReturns.length}`,
    );
  }
  const shown = horizon === undefined ? SHOWN_HORIZONS : [horizon];
  const wantedAt = (days: number): { ofSpec: boolean; ofAll: boolean } => ({
    ofSpec:
      tables.includes(3) ||
      (tables.includes(2) && shown.includes(days)) ||
      (tables.includes(4) && SPANS['16-36'].includes(days)),
    ofAll: tables.includes(7) || tables.includes(8),
  });
  const horizons = SPANS['1-100'].filter(
    (days) => Object.values(wantedAt(days)).includes(true) && (days > 1 || realization !== 'variance'),
  );
  const contests = new Contests(history);
  const [ofSpec, ofAll] = [new Map<number, Contest>(), new Map<number, Contest>()];
  for (const forecasts of history.forecasts(horizons, multistep)) {
    const realized = scoreForecasts(history, forecasts, realization).realized;
    const held = contests.hold(forecasts, realized, wantedAt(forecasts.horizon));
    if (held.ofSpec) ofSpec.set(forecasts.horizon, held.ofSpec);
    if (held.ofAll) ofAll.set(forecasts.horizon, held.ofAll);
  }

  const bySelector = (title: string, rates: (criterion: string, selector: string) => Cell[]): TableBody => ({
    title,
    columns: ['selector', 'criterion', ...Object.keys(SPANS)],
    rows: [...Object.keys(history.criteria), ...SELECTING_LOSSES].flatMap((selector) =>
      CRITERIA.map((criterion) => [selector, criterion, ...rates(criterion, selector)]),
    ),
  });
  const builders: Record<number, () => TableBody> = {
    2: () => minima(lookUp(ofSpec), shown),
    3: () => ({
      title: 'Percent of horizons at which SPEC beats every single model',
      columns: ['criterion', ...Object.keys(SPANS)],
      rows: CRITERIA.map((criterion) => [criterion, ...winRates(lookUp(ofSpec), criterion, SPEC, SINGLE)]),
    }),
    4: () => bestLengths(lookUp(ofSpec)),
    5: () => pickCounts(history),
    7: () =>
      bySelector('Percent of horizons at which a selector beats every single model', (criterion, selector) =>
        winRates(lookUp(ofAll), criterion, selector, SINGLE),
      ),
    8: () =>
      bySelector('Percent of horizons at which SPEC beats a selector', (criterion, selector) =>
        winRates(lookUp(ofAll), criterion, SPEC, selector),
      ),
  };
  return tables.map((table) => builders[table]());
}
