// A model's SIMD kernel: as bytes, and compiled.
import type { Model } from '../../kernels/model.js';
import type { Recursion } from '../../kernels/recursion.js';
import { VECTOR_BYTES, type InstructionSet } from '../../kernels/simd/format.js';
import { writeKernel, type Purpose } from '../../kernels/simd/kernel.js';
import type { Layout } from '../../kernels/simd/layout.js';
import { compileCode, encodeCode, type CompiledCode, type EncodedCode } from './code.js';

export interface EncodedKernel {
  readonly code: EncodedCode;
  readonly layout: Layout;
}

export interface SimdKernel {
  readonly code: CompiledCode;
  readonly layout: Layout;
}

/** What the CPU computes with. It can be posted to other threads, as compiled code can. */
export interface Kernels {
  readonly simd: InstructionSet;
  /** By model id. One may be a larger model's. Any other is derived when it is needed, in double precision only. */
  readonly compiled: ReadonlyMap<string, SimdKernel>;
}

/** Where each of some parameters is among others, or −1. Each is looked for after the last, in case two have one name. */
export function findPlaces(names: readonly string[], among: readonly string[]): number[] {
  let place = -1;
  return names.map((name) => (place = among.indexOf(name, place + 1)));
}

export const NO_KERNELS: Kernels = { simd: 'wasm', compiled: new Map() };

export function encodeKernel(recursion: Recursion, purpose: Purpose, widest: InstructionSet): EncodedKernel {
  // A large model has few searches at a time, and a tape that outgrows the cache. More lanes would only lengthen it.
  const simd = recursion.large && widest === 'avx512' ? 'avx2' : widest;
  const { programs, layout } = writeKernel(recursion, purpose, VECTOR_BYTES[simd]);
  return { code: encodeCode(programs, simd), layout };
}

export const compileKernel = ({ code, layout }: EncodedKernel): SimdKernel => ({ code: compileCode(code), layout });

const derived = new WeakMap<Model, Partial<Record<InstructionSet, SimdKernel>>>();

/** Deriving can take longer than a fit, so instances that are given the same model share its kernel. */
export function kernelOf({ simd, compiled }: Kernels, model: Model): SimdKernel {
  const known = derived.get(model) ?? {};
  derived.set(model, known);
  return compiled.get(model.id) ?? (known[simd] ??= compileKernel(encodeKernel(model.recursion, 'fitting', simd)));
}
