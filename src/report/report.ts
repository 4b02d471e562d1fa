// The library's `report` and `benchReport`.
import type { Run } from '../results/run.js';
import type { Bench } from '../timing/result.js';
import type { ReportOptions } from './options.js';

export type { ReportOptions };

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
