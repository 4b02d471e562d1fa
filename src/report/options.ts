// What a report may be told.
import type { RankOptions } from '../results/rank.js';
import type { RiskOptions } from '../results/risk-terms.js';

export type ReportOptions = Pick<RankOptions, 'dist' | 'weights' | 'realized' | 'plugins' | 'horizon'> &
  Pick<RiskOptions, 'tail' | 'paths' | 'seed' | 'position' | 'units' | 'simd'>;

export const REPORT_OPTIONS: readonly (keyof ReportOptions)[] = [
  'dist',
  'weights',
  'realized',
  'plugins',
  'horizon',
  'tail',
  'paths',
  'seed',
  'position',
  'units',
  'simd',
];
