// The record of what sweeps and updates have printed. Nothing in it is ever changed or taken out.
import type { Day } from '../data/series.js';
import { InputError } from '../errors.js';
import type { Files } from './files.js';
import { publishedPath } from './paths.js';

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
}

const isNumberOrNull = (value: unknown): boolean => value === null || typeof value === 'number';

const isPublication = (entry: Publication): boolean =>
  [entry?.origin, entry?.checkedTo].every((day) => ['string', 'number'].includes(typeof day)) &&
  (entry.model === null || typeof entry.model === 'string') &&
  (entry.weights ?? []).every((weight) => typeof weight === 'number') &&
  Array.isArray(entry.risk) &&
  entry.risk.every((risk) => typeof risk?.level === 'number' && isNumberOrNull(risk.var) && isNumberOrNull(risk.es));

/** In the order in which they were printed. */
export function readPublished(files: Files, series: number): Publication[] {
  const path = publishedPath(series);
  if (!files.has(path)) return [];
  const text = new TextDecoder().decode(files.read(path));
  try {
    const entries = JSON.parse(text) as Publication[];
    if (entries.every(isPublication)) return entries;
  } catch {
    // Whatever is wrong with it, the remedy is the same.
  }
  throw new InputError(
    `${path} in ${files.name} is damaged: restore it from a copy, or move it away to begin a new record`,
  );
}

/** A repeated sweep or update prints the same again, which adds nothing. */
export function appendPublished(files: Files, series: number, publication: Publication): void {
  const lines = readPublished(files, series).map((entry) => JSON.stringify(entry));
  const line = JSON.stringify(publication);
  if (lines.at(-1) === line) return;
  files.write(publishedPath(series), new TextEncoder().encode(`[\n${[...lines, line].join(',\n')}\n]\n`));
}
