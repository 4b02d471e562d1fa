// Joins new data to a stored series, and finds where history has been revised.
import { labelOf, type Day, type Series } from '../data/series.js';
import { InputError } from '../errors.js';

/** Rescaled prices are rounded anew, which moves their returns a little. A change this small beside a typical value is none. */
const ROUNDING = 1e-3;

const columnsOf = ({ returns, columns = {} }: Series, names: readonly string[]): ArrayLike<number>[] => [
  returns,
  ...names.map((name) => columns[name]),
];

/** Ten years. Older days would add to the cost of every update, and say less of the present. */
const RECENT_DAYS = 2500;

export function typicalSize(values: ArrayLike<number>, stop = values.length): number {
  const sizes = new Float64Array(Math.min(stop, RECENT_DAYS));
  for (let at = 0; at < sizes.length; at++) sizes[at] = Math.abs(values[stop - 1 - at]);
  return sizes.sort()[Math.floor(0.75 * sizes.length)];
}

export interface Extension {
  readonly series: Series;
  /** The first stored day that the new data disagrees with. */
  readonly revised: Day | undefined;
  /** How many days both have, and on how many of those their returns differ. */
  readonly shared: number;
  readonly differing: number;
  /** Up to the last stored day: those days, and those that only one of the two has. */
  readonly changed: readonly Day[];
}

/**
 * Stored values stay until the first revision, so rounding in a new download changes no stored fit.
 * @param spare columns that are dropped if days come without them
 */
export function extend(stored: Series, given: Series, spare: readonly string[]): Extension {
  const subject = JSON.stringify(stored.name);
  if (!stored.dates !== !given.dates)
    throw new InputError(`${subject} is stored ${stored.dates ? 'with' : 'without'} dates, unlike the new data`);
  const isGiven = (name: string): boolean => Object.hasOwn(given.columns ?? {}, name);
  const names = Object.keys(stored.columns ?? {}).filter((name) => isGiven(name) || !spare.includes(name));
  const missing = names.find((name) => !isGiven(name));
  if (missing) throw new InputError(`${subject} is stored with the column ${missing}, which the new data lacks`);
  const [old, fresh] = [columnsOf(stored, names), columnsOf(given, names)];
  const [oldDays, freshDays] = [stored, given].map(
    (series): readonly Day[] => series.dates ?? Array.from(series.returns, (_, row) => labelOf(series, row)),
  );
  if (!stored.dates && freshDays.length < oldDays.length) {
    throw new InputError(
      `without dates, the new data must be the whole history: ${subject} has ${oldDays.length} returns, and it has ${freshDays.length}`,
    );
  }
  const firstFrom = (days: readonly Day[], day: Day): number => days.findLastIndex((other) => other < day) + 1;
  // Days before the run's first are no part of it.
  let from = firstFrom(freshDays, oldDays[0]);
  let kept = from < freshDays.length ? (from > 0 ? 0 : firstFrom(oldDays, freshDays[0])) : oldDays.length;
  const tolerances = old.map((values) => ROUNDING * typicalSize(values));
  const overlap = { shared: 0, differing: 0, changed: [] as Day[] };
  for (let row = kept, other = from; row < oldDays.length && other < freshDays.length;) {
    if (oldDays[row] < freshDays[other]) overlap.changed.push(oldDays[row++]);
    else if (oldDays[row] > freshDays[other]) overlap.changed.push(freshDays[other++]);
    else {
      overlap.shared++;
      if (Math.abs(old[0][row++] - fresh[0][other++]) <= tolerances[0]) continue;
      overlap.differing++;
      overlap.changed.push(oldDays[row - 1]);
    }
  }
  const agrees = (): boolean =>
    oldDays[kept] === freshDays[from] &&
    old.every((values, at) => Math.abs(values[kept] - fresh[at][from]) <= tolerances[at]);
  for (; kept < oldDays.length && from < freshDays.length && agrees(); from++) kept++;
  if (from === freshDays.length)
    return {
      series:
        kept === oldDays.length && oldDays.at(-1) === freshDays.at(-1)
          ? { ...stored, lastPrice: given.lastPrice ?? stored.lastPrice }
          : stored,
      revised: undefined,
      ...overlap,
    };

  // Stored days after the end of the new data stay too.
  const resumed = oldDays.findLastIndex((day) => day <= freshDays[freshDays.length - 1]) + 1;
  const [returns, ...others] = old.map((values, at) => {
    const [before, after] = [new Float64Array(values), new Float64Array(fresh[at]).subarray(from)];
    const joined = new Float64Array(kept + after.length + before.length - resumed);
    joined.set(before.subarray(0, kept));
    joined.set(after, kept);
    joined.set(before.subarray(resumed), kept + after.length);
    return joined;
  });
  return {
    series: {
      ...stored,
      returns,
      dates: stored.dates?.slice(0, kept).concat(given.dates?.slice(from) ?? [], stored.dates.slice(resumed)),
      columns: Object.fromEntries(names.map((name, at) => [name, others[at]])),
      lastPrice: resumed < oldDays.length ? stored.lastPrice : given.lastPrice,
    },
    revised: kept === oldDays.length ? undefined : oldDays[kept] < freshDays[from] ? oldDays[kept] : freshDays[from],
    ...overlap,
  };
}

/** The same, and the stored days after the new data's last are dropped. */
export function extendAndTruncate(stored: Series, given: Series, spare: readonly string[]): Extension {
  const end = labelOf(given, given.returns.length - 1);
  const days = Array.from(stored.returns, (_, row) => labelOf(stored, row));
  const stop = days.findIndex((day) => day > end);
  if (stop < 0 || given.returns.length === 0) return extend(stored, given, spare);
  if (stop === 0) throw new InputError(`the new data ends before the first day of ${JSON.stringify(stored.name)}`);
  const cut = (values: ArrayLike<number>): Float64Array => new Float64Array(values).slice(0, stop);
  const columns = Object.fromEntries(Object.entries(stored.columns ?? {}).map(([name, values]) => [name, cut(values)]));
  const shorter = { ...stored, returns: cut(stored.returns), dates: stored.dates?.slice(0, stop), columns };
  const extension = extend(shorter, given, spare);
  const next = extension.series.returns.length > stop ? labelOf(extension.series, stop) : days[stop];
  return { ...extension, revised: extension.revised ?? next, changed: [...extension.changed, ...days.slice(stop)] };
}
