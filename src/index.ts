// The public API. Everything exported here keeps working in every later release.
export type { SeriesInput } from './data/named.js';
export { readSeries, type Reading, type ReadOptions } from './data/read.js';
export type { Series } from './data/series.js';
export { InputError } from './errors.js';
export type { FitStatus } from './fit/status.js';
export { fit, type FailedFit, type FitOptions, type FitResult, type SuccessfulFit } from './spaces/fit.js';
export { listModels } from './spaces/spaces.js';
export { listDevices, type Device } from './sweep/devices.js';
export type { Notice, Progress, SweepOptions } from './sweep/options.js';
export type { Settings } from './sweep/plan.js';
export { openRun, type Run } from './sweep/run.js';
export type { ModelSummary, SeriesSummary, Summary } from './sweep/summary.js';
export { sweep } from './sweep/sweep.js';
export type { Day, Table, TableFilter, TableName, TableRows } from './sweep/tables.js';
export { VERSION } from './version.js';
