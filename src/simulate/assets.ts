// The library's `simulateAssets`. Each multivariate model is simulated beside its other mathematics.
export { simulateAssets, type AssetSimulation, type SimulateAssetsOptions } from '../models/portfolio/simulate.js';
