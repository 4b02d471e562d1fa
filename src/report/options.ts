// What a report may be told.
import type { RankOptions } from '../results/rank.js';
import type { RiskOptions } from '../results/risk-terms.js';

export type ReportOptions = Pick<
  RankOptions,
  'models' | 'strategies' | 'dist' | 'weights' | 'realized' | 'plugins' | 'series' | 'horizon'
> &
  Pick<RiskOptions, 'levels' | 'tail' | 'paths' | 'seed' | 'position' | 'units' | 'simd'>;

export const REPORT_OPTIONS: readonly (keyof ReportOptions)[] = [
  'models',
  'strategies',
  'levels',
  'dist',
  'weights',
  'realized',
  'plugins',
  'series',
  'horizon',
  'tail',
  'paths',
  'seed',
  'position',
  'units',
  'simd',
];
