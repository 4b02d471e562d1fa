// How a series' fits went, counted block by block.
import type { Block } from '../store/block.js';
import type { Settings } from '../store/plan.js';

export interface FitCounts {
  /** How many forecasts between refits were unusable, though their fit was sound. */
  readonly withheld: number;
  /** How many fits have a warning. */
  readonly warned: number;
  /** How many of a model's fits failed for a reason. */
  readonly failures: readonly (readonly [model: number, reason: string, count: number])[];
}

export const NO_FITS: FitCounts = { withheld: 0, warned: 0, failures: [] };

export function countFits({ models: { length }, refitEvery }: Settings, { status, reason, warning }: Block): FitCounts {
  const isRefit = (row: number): boolean => Math.floor(row / length) % refitEvery === 0;
  const withheld = refitEvery > 1 ? reason.filter((why, row) => why !== null && status[row] !== 'failed').length : 0;
  let warned = 0;
  for (let row = 0; row < warning.length; row++) if (warning[row] !== null && isRefit(row)) warned++;
  const failures: [number, string, number][] = [];
  for (let row = status.indexOf('failed'); row >= 0; row = status.indexOf('failed', row + 1))
    if (isRefit(row)) failures.push([row % length, reason[row] ?? '', 1]);
  return { withheld, warned, failures };
}

/** The failures come out in the order of the models. */
export function addFitCounts(parts: readonly FitCounts[]): FitCounts {
  const failures = new Map<string, [number, string, number]>();
  let [withheld, warned] = [0, 0];
  for (const part of parts) {
    withheld += part.withheld;
    warned += part.warned;
    for (const [model, reason, count] of part.failures) {
      const key = `${model} ${reason}`;
      failures.set(key, [model, reason, count + (failures.get(key)?.[2] ?? 0)]);
    }
  }
  return { withheld, warned, failures: [...failures.values()].sort(([one], [other]) => one - other) };
}
