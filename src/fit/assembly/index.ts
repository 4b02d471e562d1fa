// The optimizer, in AssemblyScript. scripts/wasm.js compiles it together with the driver of the SIMD kernels, so that
// it calls them directly in one memory. These are its exports, which ../instance.ts describes and the build checks.
export * from '../../backends/assembly/index';
export { gather, handOver, recordsOf, scatter } from './device';
export { draw } from './exploration';
export { setPrecision } from './precision';
export { report } from './result';
export { solve } from './rounds';
export { begin, beginAfter } from './starts';
export {
  addCandidate,
  beginWindowBatch,
  closeWindowSearch,
  confirmAll,
  exchangeAll,
  exploreAll,
  inheritAll,
  openWindowSearch,
  problemOf,
} from './window-batch';
