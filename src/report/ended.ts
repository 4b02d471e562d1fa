// What the page says of a series whose data ends before the run's last date, so that its forecast is not for tomorrow.
import type { Ending } from '../results/ended.js';
import { count } from './format.js';
import type { ReportColumn } from './table.js';

/** As in "the volatility for tomorrow". */
export const nextDayOf = ({ ended }: Ending): string => (ended ? `the day after ${ended}` : 'tomorrow');

export const datedName = ({ series, ended }: Ending & { readonly series: string }): string =>
  ended ? `${series} (data ends ${ended})` : series;

export const endingWarnings = ({ ended }: Ending): string[] =>
  ended
    ? [
        `The data ends on ${ended}, before the run's last date. These forecasts are for the day after that, and not for tomorrow.`,
      ]
    : [];

/** The warning and the column that an overview gains if any of its series has ended. */
export function endingsAmong<Row>(
  rows: readonly Row[],
  endingOf: (row: Row) => Ending,
): { warnings: string[]; columns: ReportColumn<Row>[] } {
  const ended = rows.filter((row) => endingOf(row).ended).length;
  if (ended === 0) return { warnings: [], columns: [] };
  return {
    warnings: [
      `The data of ${count(ended)} of the series ends before the run's last date. The overview gives the dates. Their forecasts are for the day after, and not for tomorrow.`,
    ],
    columns: [{ title: 'Data ends early', show: (row) => endingOf(row).ended }],
  };
}
