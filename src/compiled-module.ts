// What the build leaves beside the code: the WebAssembly modules from the folders named assembly, and prebuilt kernels.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

let folder: string | undefined;

/** The code may be bundled or not, so the folder is found through package.json's "imports". */
export const builtFile = (name: string): string =>
  join((folder ??= dirname(createRequire(import.meta.url).resolve('#driver'))), name);

const compiled = new Map<string, WebAssembly.Module>();

/** Compiles it when this thread first asks for it. */
export function compiledModule(name: string): WebAssembly.Module {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(builtFile(`${name}.wasm`)));
  compiled.set(name, module);
  return module;
}
