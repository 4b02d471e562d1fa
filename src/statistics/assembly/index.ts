// The loops that a backtest runs on samples for each model and day. src/statistics/samples.ts is their host.
export { interpolate, resample } from './drawing';
export { sortSpread } from './sorting';
