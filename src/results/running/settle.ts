// The costly part of summing up a series whose blocks are all stored.
import type { Publication } from '../../store/published.js';
import type { RunStore } from '../../store/store.js';
import { assessRecent, termsOfRule } from '../assessment.js';
import { publicationOf } from '../publication.js';
import type { RiskOptions } from '../risk-terms.js';
import type { SeriesAssessment } from '../series-assessment.js';
import { summarizeSeries } from '../summary.js';
import { TrackRecord } from './track-record.js';

export interface Answer {
  readonly assessment: SeriesAssessment;
  readonly publication: Publication;
}

/** The answer of a run that `risk` made, on its own terms. @param isWriter whether the checkpoint is to be brought up to date */
export function answerOf(store: RunStore, index: number, isWriter = false, simd?: RiskOptions['simd']): Answer {
  const track = new TrackRecord(store, index, termsOfRule(store, { simd }));
  const { history, terms, assessment } = assessRecent(track);
  if (isWriter) track.save();
  return { assessment, publication: publicationOf(history, terms, history.nextReturns.length - 1, assessment) };
}

/** Writes the series' checkpoint, after which any process can sum it up from its last blocks alone. */
export function settleSeries(store: RunStore, index: number): void {
  if (store.manifest.risk) answerOf(store, index, true);
  else summarizeSeries(store, index, true);
}
