// The costly part of summing up a series whose blocks are all stored.
import type { Publication } from '../../store/published.js';
import type { RunStore } from '../../store/store.js';
import { assessRecent, termsOfRule } from '../assessment.js';
import { endingOf } from '../ended.js';
import { PerSeries } from '../per-series.js';
import { publicationOf } from '../publication.js';
import type { RiskOptions } from '../risk-terms.js';
import type { SeriesAssessment } from '../series-assessment.js';
import { keepSummary, summarizeSeries, type SeriesPart } from '../summary.js';
import { TrackRecord } from './track-record.js';

export interface Answer {
  readonly assessment: SeriesAssessment;
  readonly publication: Publication;
}

const knownAnswers = new PerSeries<Answer>();

/** The answer of a run that `risk` made, on its own terms. It brings the series' checkpoint up to date. */
export const answerOf = (store: RunStore, index: number, simd?: RiskOptions['simd']): Answer =>
  knownAnswers.get(store, index, () => {
    const track = new TrackRecord(store, index, termsOfRule(store, { simd }));
    const { history, terms, assessment } = assessRecent(track);
    track.save();
    return { assessment, publication: publicationOf(history, terms, history.nextReturns.length - 1, assessment) };
  });

/** Writes the series' checkpoint, and gives what the command is to say of the series, for `takeSettled`. */
export const settleSeries = (store: RunStore, index: number): Uint8Array =>
  new TextEncoder().encode(
    JSON.stringify(store.manifest.risk ? answerOf(store, index) : summarizeSeries(store, index, true)),
  );

/** Spares this process the work. Gives false, and takes nothing, unless the bytes are about that series. */
export function takeSettled(store: RunStore, index: number, bytes: Uint8Array): boolean {
  let settled: Partial<Answer & SeriesPart>;
  try {
    settled = { ...(JSON.parse(new TextDecoder().decode(bytes)) as object) };
  } catch {
    return false;
  }
  const { assessment, publication, summary } = settled;
  if ((store.manifest.risk ? assessment : summary)?.series !== store.manifest.series[index].name) return false;
  // The other process may have seen this series alone.
  if (assessment && publication)
    knownAnswers.set(store, index, { assessment: { ...assessment, ...endingOf(store, index) }, publication });
  else keepSummary(store, index, settled as SeriesPart);
  return true;
}
