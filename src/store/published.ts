// The record of what sweeps and updates have printed. Nothing in it is ever changed or taken out.
import type { Day } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Files } from './files.js';
import { publishedPath } from './paths.js';

export interface Violation {
  readonly day: Day;
  readonly level: number;
  readonly var: number;
  /** Of the position, which for a short one is the opposite of the series'. */
  readonly return: number;
  /** The same two in money, if the VaR was published so. */
  readonly varAmount?: number;
  readonly loss?: number;
}

/** A day whose return has been set against a VaR. */
export interface CheckedDay {
  readonly day: Day;
  /** Whose VaR it was. Null if no model had one. */
  readonly model: string | null;
  /** Whether that VaR was printed beforehand. If no update ran on the day before, it is the last leader's for this day. */
  readonly published: boolean;
}

/** What the updates of one night have found. */
export interface Checks {
  /** The run's last day at the time. */
  readonly night: Day;
  /** The days that no earlier night had checked, and any revised day that had a published VaR. */
  readonly checked: readonly CheckedDay[];
  /** On those days. */
  readonly violations: readonly Violation[];
}

export interface Publication {
  readonly origin: Day;
  /** Null, with no risk, where nothing could be published. */
  readonly model: string | null;
  /** Each of these is left out where it is the model's own, no position, equal weights, or one day. */
  readonly tail?: string;
  readonly position?: number;
  /** Of the returns, where there are losses in money. */
  readonly units?: 'percent' | 'decimal';
  readonly weights?: readonly number[];
  readonly risk: readonly {
    readonly level: number;
    readonly horizon?: number;
    readonly var: number | null;
    readonly es: number | null;
    readonly varAmount?: number | null;
    readonly esAmount?: number | null;
  }[];
  /** The last day whose return had been set against its VaR by then. */
  readonly checkedTo: Day;
  /** The days whose returns have been revised since, and are still to be tested again. */
  readonly revisedDays?: readonly Day[];
  /** If a sweep printed it beside the VaR that the run's updates are told to publish, which is then the one to test. */
  readonly isSecondary?: true;
  readonly checks?: Checks;
}

const isNumberOrNull = (value: unknown): boolean => value === null || typeof value === 'number';

const isPublication = (entry: Publication): boolean =>
  [entry?.origin, entry?.checkedTo].every((day) => ['string', 'number'].includes(typeof day)) &&
  (entry.model === null || typeof entry.model === 'string') &&
  (entry.weights ?? []).every((weight) => typeof weight === 'number') &&
  (!entry.checks || [entry.checks.checked, entry.checks.violations].every(Array.isArray)) &&
  Array.isArray(entry.revisedDays ?? []) &&
  Array.isArray(entry.risk) &&
  entry.risk.every((risk) => typeof risk?.level === 'number' && isNumberOrNull(risk.var) && isNumberOrNull(risk.es));

/** In the order in which they were printed. */
export function readPublished(files: Files, series: number): Publication[] {
  const path = publishedPath(series);
  if (!files.has(path)) return [];
  const text = new TextDecoder().decode(files.read(path));
  try {
    const entries = JSON.parse(text) as Publication[];
    if (entries.length > 0 && entries.every(isPublication)) return entries;
  } catch {
    // Whatever is wrong with it, the remedy is the same.
  }
  throw new InputError(
    `${path} in ${files.name} is damaged: restore it from a copy, or move it away to begin a new record`,
  );
}

const END = '\n]\n';

/** A repeated sweep or update prints the same again, which adds nothing. The record must have been read and found whole. */
export function appendPublished(files: Files, series: number, publication: Publication): void {
  const [path, line] = [publishedPath(series), JSON.stringify(publication)];
  const text = files.has(path) ? new TextDecoder().decode(files.read(path)) : '';
  if (text.endsWith(`\n${line}${END}`)) return;
  // Years of nights are not parsed again to add one, unless the file has been laid out anew.
  const earlier = text.endsWith(`}${END}`)
    ? [text.slice(text.indexOf('{'), -END.length)]
    : readPublished(files, series).map((entry) => JSON.stringify(entry));
  files.write(path, new TextEncoder().encode(`[\n${[...earlier, line].join(',\n')}${END}`));
}

/** How far the days have been checked. Only an update checks them, so whatever else publishes passes this on. */
export function progressIn(
  published: readonly Publication[],
  origin: Day,
): Pick<Publication, 'checkedTo' | 'revisedDays' | 'checks'> {
  const { checkedTo = origin, revisedDays, checks } = published.at(-1) ?? {};
  return { checkedTo, revisedDays, checks };
}

/** What an update is about to do to a series' days. */
export interface Pending {
  /** The last of the stored days that stays. */
  readonly lastDay: Day;
  readonly revisedDays: readonly Day[];
}

/** Begins the record, or notes a revision in it, before an update stores days that it has yet to check. */
export function markUnchecked(files: Files, series: number, { lastDay, revisedDays }: Pending): void {
  if (revisedDays.length === 0 && files.has(publishedPath(series))) return;
  const { checkedTo, checks, revisedDays: earlier = [] } = progressIn(readPublished(files, series), lastDay);
  const revised = [...new Set([...earlier, ...revisedDays])];
  appendPublished(files, series, {
    origin: lastDay,
    model: null,
    risk: [],
    checkedTo: checkedTo < lastDay ? checkedTo : lastDay,
    revisedDays: revised.length > 0 ? revised : undefined,
    checks,
  });
}
