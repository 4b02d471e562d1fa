import { setFlagsFromString } from 'node:v8';

/**
 * Left alone, Node 20 spends a fifth of a sweep optimizing JavaScript that hardly runs, and again in each thread.
 * These settings are for the whole process, so only the command and the GPU process make them. Other versions name them
 * differently.
 */
export function tuneEngine(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString('--ticks-before-optimization=20 --no-turbo-loop-peeling');
  // The kernels' loops are long already, and copies of them would only take longer to compile.
  setFlagsFromString('--no-wasm-loop-unrolling --no-wasm-loop-peeling');
  // V8 sometimes takes a sweep's short-lived results for long-lived ones, and then lets up to 60 MB of them pile up.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Only the total is limited: V8 aborts if the limit for one function falls while it is optimizing in the background.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
}
