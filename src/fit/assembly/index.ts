// The optimizer, in AssemblyScript. scripts/wasm.js compiles it together with the driver of the SIMD kernels, so that
// it calls them directly in one memory. These are its exports, which ../instance.ts describes and the build checks.
export * from '../../backends/assembly/index';
export { countPoints, discard, gather, openResults, recordsOf, scatter, setShader } from './device';
export { draw } from './exploration';
export { setPrecision } from './precision';
export { hasUsedDevice, report, reportRival } from './result';
export { addCandidate, closeWindowSearch, openWindowSearch, problemOf } from './schedule';
export { recallWindow, searchWindow, solveWindow, takeEnded, work } from './schedule';
export { begin, beginAfter } from './starts';
