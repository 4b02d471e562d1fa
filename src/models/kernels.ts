// The SIMD kernels of a design. Those of the named spaces are derived when the package is built,
// which spares each sweep most of a second.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { INSTRUCTION_SETS, type InstructionSet } from '../../kernels/simd/format.js';
import type { Purpose } from '../../kernels/simd/kernel.js';
import { compileKernel, encodeKernel, type EncodedKernel, type Kernels, type SimdKernel } from '../backends/kernel.js';
import { builtFile } from '../compiled-module.js';
import { byKind } from './catalog.js';
import type { Design } from './design.js';
import type { KernelRecipe } from './kind.js';

/** A line of JSON that describes the kernels, and then their bytes. */
const prebuiltFile = (simd: InstructionSet): string => builtFile(`kernels-${simd}.bin`);

interface Prebuilt extends Pick<EncodedKernel, 'layout'> {
  readonly contents: Omit<EncodedKernel['code'], 'bytes'>;
  readonly start: number;
  readonly stop: number;
}

const recipesOf = (whole: Design): KernelRecipe[] => byKind(whole).flatMap(({ kind, design }) => kind.recipes(design));

const keyOf = ({ id, columns }: KernelRecipe): string => [id, ...columns].join();

export function prebuildKernels(designs: readonly Design[]): void {
  const recipes = new Map(designs.flatMap(recipesOf).map((recipe) => [keyOf(recipe), recipe]));
  for (const simd of INSTRUCTION_SETS) {
    const index: Record<string, Prebuilt> = {};
    let stop = 0;
    const parts = [...recipes].map(([key, recipe]) => {
      const { code, layout } = encodeKernel(recipe.build().recursion, 'sweeping', simd);
      const { bytes, ...contents } = code;
      index[key] = { layout, contents, start: stop, stop: (stop += bytes.length) };
      return bytes;
    });
    writeFileSync(prebuiltFile(simd), Buffer.concat([Buffer.from(`${JSON.stringify(index)}\n`), ...parts]));
  }
}

function readPrebuilt(simd: InstructionSet): (key: string) => EncodedKernel | undefined {
  if (!existsSync(prebuiltFile(simd))) return () => undefined;
  const file = readFileSync(prebuiltFile(simd));
  const first = file.indexOf('\n') + 1;
  const index = JSON.parse(file.toString('utf8', 0, first)) as Record<string, Prebuilt | undefined>;
  return (key) => {
    const found = index[key];
    if (!found) return undefined;
    const bytes = file.subarray(first + found.start, first + found.stop);
    return { code: { ...found.contents, bytes }, layout: found.layout };
  };
}

/** Each is derived from a model of its own, so that the large derived graph is freed with it. */
export function loadKernels(design: Design, simd: InstructionSet, purpose: Purpose = 'sweeping'): Kernels {
  const findPrebuilt = readPrebuilt(simd);
  const encode = (recipe: KernelRecipe): EncodedKernel =>
    findPrebuilt(keyOf(recipe)) ?? encodeKernel(recipe.build().recursion, purpose, simd);
  const recipes = new Map(recipesOf(design).map((recipe) => [recipe.id, recipe]));
  const compiled = new Map<string, SimdKernel>();
  for (const recipe of recipes.values()) {
    const used = (purpose === 'sweeping' && recipes.get(recipe.sweptAs ?? recipe.id)) || recipe;
    const kernel = compiled.get(used.id) ?? compileKernel(encode(used));
    compiled.set(used.id, kernel).set(recipe.id, kernel);
  }
  return { simd, compiled };
}
