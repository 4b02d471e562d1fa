// The library's `report` and `benchReport`.
import type { Bench, RankOptions, Run } from '../index.js';

export type ReportOptions = Pick<RankOptions, 'dist' | 'weights' | 'realized'>;

/** One HTML page about a run, which needs no other file and no network. Nothing is fitted again. */
export async function report(run: Run | string, options: ReportOptions = {}): Promise<string> {
  // Loaded only now, so that other uses of the library start no slower.
  const { renderPage } = await import('./page.js');
  return renderPage(run, options);
}

/** One such page with the charts and tables of a timing study. */
export async function benchReport(bench: Bench): Promise<string> {
  const { renderTimingPage } = await import('./timing/page.js');
  return renderTimingPage(bench);
}
