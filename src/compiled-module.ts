// The WebAssembly modules that the build compiles from the folders named assembly. package.json says where each is.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const compiled = new Map<string, WebAssembly.Module>();

/** Compiles it when this thread first asks for it. */
export function compiledModule(name: string): WebAssembly.Module {
  const module =
    compiled.get(name) ?? new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve(`#${name}`)));
  compiled.set(name, module);
  return module;
}
