// What is said of a series whose data ends before the run's last date. It may be delisted, or only a holiday behind.
import { wrap } from '../text.js';

interface Dated {
  readonly series: string;
  readonly ended?: string;
}

/** For a row of a table. `describeEndings` explains the mark. */
export const markedSeries = ({ series, ended }: Dated): string => (ended === undefined ? series : `${series} ~`);

/** The lines below a table of series. There are none if no series has ended. */
export function describeEndings(all: readonly Dated[]): string[] {
  const dates = [...new Set(all.flatMap(({ ended }) => ended ?? []))].sort();
  if (dates.length === 0) return [];
  const namesOn = (date: string): string[] => all.flatMap(({ series, ended }) => (ended === date ? series : []));
  return [
    "A series marked ~ ends before the run's last date. Its last forecast is for the day after its own end, and not for tomorrow.",
    ...dates.map((date) => `Last data on ${date}: ${namesOn(date).join(', ')}.`),
  ].flatMap(wrap);
}

/** The same for a series that is shown by itself. */
export const describeEnding = ({ series, ended }: Dated): string[] =>
  ended === undefined
    ? []
    : wrap(
        `The data of ${series} ends on ${ended}, before the run's last date. Its last forecast is for the day after that, and not for tomorrow.`,
      );
