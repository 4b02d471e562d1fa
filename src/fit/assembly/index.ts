// The optimizer and the driver of the SIMD kernels, in AssemblyScript. scripts/wasm.js compiles them to one WebAssembly
// module, whose machine code all threads share. These are its exports, which src/backends/machine.ts describes.
export { gather, handOver, recordsOf, scatter } from './device';
export { draw } from './exploration';
export { baseOf } from './lanes';
export { openMailbox } from './memory';
export { setPrecision, solve } from './optimizer';
export { begin, beginAfter, report } from './requests';
export { addKernel, clearStage, evaluateStaged, occupyStaged, stage } from './stage';
export {
  addModel,
  beginWindowBatch,
  closeColumn,
  confirmAll,
  exchangeAll,
  exploreAll,
  inheritAll,
  openColumn,
  problemOf,
} from './window-batch';
export { closeWindow, openWindow, placeData, screenWindow } from './window';
