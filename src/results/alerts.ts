// Tests a run's new days against the VaR that was published before them.
import { labelOf, type Day } from '../data/series.js';
import type { Sample } from '../models/design.js';
import type { Settings } from '../store/plan.js';
import type { CheckedDay, Checks, Publication, Violation } from '../store/published.js';
import type { RunStore } from '../store/store.js';
import { lossOf, outcomeOf } from './publication.js';
import { publicationsByRow } from './published-days.js';

/** What is left to test of one series. */
export interface Unchecked {
  /** Each with the row of the day before it, and the VaR that was printed then. */
  readonly days: readonly { readonly row: number; readonly day: Day; readonly printed: Publication | undefined }[];
  /** What an earlier update of the same night found, and no revision has undone. */
  readonly earlier: Checks;
}

/** The run's last day. A retry has the same one, and so reports again what the first try found. */
export const nightOf = (store: RunStore): Day =>
  store.lastDate ?? store.manifest.series.reduce((most, { rows }) => Math.max(most, rows), 0);

/** What earlier updates of the night have found. */
export function checksOf(published: readonly Publication[], night: Day): Checks {
  const checks = published.at(-1)?.checks;
  return checks?.night === night ? checks : { night, checked: [], violations: [] };
}

export function findUnchecked(
  sample: Sample,
  { window }: Settings,
  published: readonly Publication[],
  night: Day,
): Unchecked {
  const [{ checkedTo, revisedDays = [] }, { checked, violations }] = [
    published[published.length - 1],
    checksOf(published, night),
  ];
  const revised = new Set(revisedDays);
  const byRow = publicationsByRow(published, sample);
  const days: Unchecked['days'][number][] = [];
  for (let row = sample.returns.length - 2; row >= window - 1; row--) {
    const day = labelOf(sample, row + 1);
    // Not only the days just added, so that an update that was cut short loses no alert.
    if (day <= checkedTo && revised.size === 0) break;
    if (day <= checkedTo && !revised.has(day)) continue;
    const printed = byRow.get(row);
    if (printed || day > checkedTo || checked.some((entry) => entry.day === day)) days.push({ row, day, printed });
  }
  const stands = ({ day }: { readonly day: Day }): boolean => day <= checkedTo && !revised.has(day);
  return {
    days: days.reverse(),
    earlier: { night, checked: checked.filter(stands), violations: violations.filter(stands) },
  };
}

/** @param unpublishedAt what stands in at a row on which nothing was printed */
export function checkDays(
  sample: Sample,
  settings: Settings,
  { days, earlier }: Unchecked,
  unpublishedAt: (row: number) => Publication,
): Checks {
  const [checked, violations]: [CheckedDay[], Violation[]] = [[...earlier.checked], [...earlier.violations]];
  for (const { row, day, printed } of days) {
    const publication = printed ?? unpublishedAt(row);
    const outcome = outcomeOf(publication, sample, settings, row, 1);
    checked.push({ day, model: publication.model, published: printed !== undefined });
    for (const { level, horizon = 1, var: quantile, varAmount } of publication.risk)
      if (horizon === 1 && quantile !== null && outcome < quantile)
        violations.push({
          day,
          level,
          var: quantile,
          return: outcome,
          ...(typeof varAmount === 'number' && { varAmount, loss: lossOf(publication, outcome) }),
        });
  }
  return { night: earlier.night, checked, violations };
}
