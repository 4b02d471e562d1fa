// The driver of the SIMD kernels, in AssemblyScript. It is a WebAssembly module by itself, and a part of any module
// that calls the kernels directly. These are its exports, which ../instance.ts describes and the build checks.
export { addKernel } from './kernel';
export { baseOf } from './lanes';
export { openMessage } from './message';
export { addPlaces } from './point';
export { clearStaged, evaluateStaged, fillLanes, runPass, stagePoint } from './staging';
export { closeWindow, openWindow, placeRows } from './window';
