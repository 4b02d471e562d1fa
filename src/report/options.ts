// What a report may be told.
import type { RankOptions } from '../results/rank.js';

export type ReportOptions = Pick<RankOptions, 'dist' | 'weights' | 'realized' | 'plugins'>;
