// The public API. Everything exported here keeps working in every later release.
export { readAssets } from './data/assets.js';
export type { DialectOptions } from './data/file/dialect.js';
export { readInput, type InputOptions } from './data/input.js';
export type { DailyMeasures } from './data/intraday/day.js';
export { measures, type Measures, type MeasuresOptions } from './data/intraday/measures.js';
export type { SeriesInput } from './data/named.js';
export { readSeries, type Reading, type ReadOptions } from './data/read.js';
export type { Day, Series, Skipped } from './data/series.js';
export { readWeights, type Weights } from './data/weights.js';
export { InputError } from './errors.js';
export type { TestResult } from './evaluate/result.js';
export type { FitStatus } from './fit/status.js';
export { benchReport, report, type ReportOptions } from './report/report.js';
export { backtest, type Backtest, type BacktestOptions, type SeriesBacktest } from './results/backtest.js';
export type { Tested } from './results/series-backtest.js';
export type { PublishedBacktest, PublishedBacktestOptions } from './results/published-backtest.js';
export { continuationOf } from './results/continuation.js';
export {
  forecast,
  type Forecast,
  type ForecastOptions,
  type Prediction,
  type SeriesForecast,
} from './results/forecast.js';
export type { Leader } from './results/leader.js';
export { rank, type Ranked, type Ranking, type RankOptions, type SeriesRanking } from './results/rank.js';
export type { TableRows } from './results/rows.js';
export { openRun, type OpenOptions, type Run } from './results/run.js';
export { describe, type DescribeOptions, type Description } from './results/papers/describe.js';
export { study, type StudyOptions } from './results/papers/study.js';
export type { PaperTable } from './results/papers/table.js';
export type { ModelSummary, SeriesSummary, Summary } from './results/summary.js';
export type { Table, TableFilter, TableName } from './results/tables.js';
export type { CandidateRecord, SeriesAssessment } from './results/series-assessment.js';
export type { AssetShares } from './results/asset-shares.js';
export type { Risk } from './results/risk.js';
export type { Alternative, Coverage } from './results/risk-record.js';
export type { RiskOptions, Tail } from './results/risk-terms.js';
export { risk, type Assessment, type AssessOptions } from './sweep/risk.js';
export { update } from './sweep/update.js';
export type { UpdateOptions } from './sweep/update-options.js';
export type { SeriesUpdate, Update } from './sweep/update-result.js';
export { sweep } from './sweep/sweep.js';
export type { Grid } from './models/returns/arch/grid.js';
export { fit, type FailedFit, type FitOptions, type FitResult, type SuccessfulFit } from './models/fit.js';
export type { PortfolioGrid } from './models/portfolio/grid.js';
export { remarksOnWeights } from './models/weight-forms.js';
export { simulateAssets, type AssetSimulation, type SimulateAssetsOptions } from './simulate/assets.js';
export { simulate, type SimulateOptions, type Simulation } from './simulate/returns.js';
export { simulateBars, type SimulateBarsOptions, type SimulatedBar } from './simulate/bars.js';
export { listModels } from './models/spaces/choice.js';
export type { PluginOptions } from './models/plugins.js';
export { neededColumns } from './models/prepare.js';
export { listDevices, type Device } from './sweep/devices.js';
export type { Notice } from './models/preparation.js';
export type { Progress, SweepOptions } from './sweep/options.js';
export type { Source } from './store/source.js';
export type { Settings } from './store/plan.js';
export { work, type WorkOptions } from './sweep/work.js';
export { bench } from './timing/bench.js';
export type { BenchOptions } from './timing/options.js';
export type { Bench, Crossover, Timing } from './timing/result.js';
export { VERSION } from './version.js';
