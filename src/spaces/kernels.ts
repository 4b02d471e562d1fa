// The SIMD kernels of a list of models. Those of the default space are derived when the package is built,
// which spares each sweep most of a second.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { encodeKernel, type EncodedKernel, type Purpose } from '../../kernels/simd/kernel.js';
import type { Layout } from '../../kernels/simd/layout.js';
import { compileKernel, type SimdKernel } from '../backends/simd.js';
import { regressorsOf } from './arch/ids.js';
import { buildModel } from './arch/models.js';

const PREBUILT = new URL('./prebuilt-kernels.json', import.meta.url);

type Prebuilt = Record<string, { readonly base64: string; readonly layout: Layout } | undefined>;

/** From a model of its own, so that the large derived graph is freed with it. */
const derive = (id: string, columns: readonly string[], purpose?: Purpose): EncodedKernel =>
  encodeKernel(buildModel(id, columns).recursion, purpose);

export function prebuildKernels(ids: readonly string[]): void {
  const prebuilt: Prebuilt = {};
  for (const id of ids) {
    const { bytes, layout } = derive(id, []);
    prebuilt[id] = { base64: Buffer.from(bytes).toString('base64'), layout };
  }
  writeFileSync(PREBUILT, JSON.stringify(prebuilt));
}

export function loadKernels(ids: readonly string[], purpose?: Purpose): Map<string, SimdKernel> {
  const prebuilt = existsSync(PREBUILT) ? (JSON.parse(readFileSync(PREBUILT, 'utf8')) as Prebuilt) : {};
  const columns = regressorsOf(ids);
  const encoded = (id: string): EncodedKernel => {
    const found = prebuilt[id];
    return found ? { bytes: Buffer.from(found.base64, 'base64'), layout: found.layout } : derive(id, columns, purpose);
  };
  return new Map(ids.map((id) => [id, compileKernel(encoded(id))]));
}
