// The library's `report`.
import type { RankOptions, Run } from '../index.js';

export type ReportOptions = Pick<RankOptions, 'dist' | 'weights' | 'realized'>;

/** One HTML page about a run, which needs no other file and no network. Nothing is fitted again. */
export async function report(run: Run | string, options: ReportOptions = {}): Promise<string> {
  // Loaded only now, so that other uses of the library start no slower.
  const { renderPage } = await import('./page.js');
  return renderPage(run, options);
}
