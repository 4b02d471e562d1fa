// The SIMD kernels of a design. Those of the named spaces are derived when the package is built,
// which spares each sweep most of a second.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { encodeKernel, type Purpose } from '../../kernels/simd/kernel.js';
import type { Layout } from '../../kernels/simd/layout.js';
import { compileKernel, type SimdKernel } from '../backends/simd.js';
import { byKind } from './catalog.js';
import type { Design } from './design.js';
import type { KernelRecipe } from './kind.js';

const PREBUILT = new URL('./prebuilt-kernels.json', import.meta.url);

type Prebuilt = Record<string, { readonly base64: string; readonly layout: Layout } | undefined>;

const recipesOf = (whole: Design): KernelRecipe[] => byKind(whole).flatMap(({ kind, design }) => kind.recipes(design));

const keyOf = ({ id, columns }: KernelRecipe): string => [id, ...columns].join();

export function prebuildKernels(designs: readonly Design[]): void {
  const prebuilt: Prebuilt = {};
  for (const recipe of designs.flatMap(recipesOf)) {
    const { bytes, layout } = encodeKernel(recipe.build().recursion, 'sweeping');
    prebuilt[keyOf(recipe)] = { base64: Buffer.from(bytes).toString('base64'), layout };
  }
  writeFileSync(PREBUILT, JSON.stringify(prebuilt));
}

/** Each is derived from a model of its own, so that the large derived graph is freed with it. */
export function loadKernels(design: Design, purpose: Purpose = 'sweeping'): Map<string, SimdKernel> {
  const prebuilt = existsSync(PREBUILT) ? (JSON.parse(readFileSync(PREBUILT, 'utf8')) as Prebuilt) : {};
  const compile = (recipe: KernelRecipe): SimdKernel => {
    const found = prebuilt[keyOf(recipe)];
    return compileKernel(
      found
        ? { bytes: Buffer.from(found.base64, 'base64'), layout: found.layout }
        : encodeKernel(recipe.build().recursion, purpose),
    );
  };
  return new Map(recipesOf(design).map((recipe) => [recipe.id, compile(recipe)]));
}
