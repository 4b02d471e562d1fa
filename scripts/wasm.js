// Compiles AssemblyScript to WebAssembly.
import compiler from 'assemblyscript/asc';
import { findMismatches } from './boundary.js';

const OPTIONS = [
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--enable', 'simd'],
  ...['--runtime', 'stub', '--uncheckedBehavior', 'always', '--noAssert', '--use', 'abort='],
  // Keeps the functions' names, for profiles.
  '--debug',
];

/** V8 inlines no calls in WebAssembly, and the compiler's own limit leaves some in inner loops. */
class Inliner {
  afterCompile(module) {
    this.binaryen.setAlwaysInlineMaxSize(400);
    module.runPasses(['inlining']);
  }
}

export async function compile(entry, options, transforms = []) {
  let bytes;
  const writeFile = (_name, contents) => void (bytes = contents);
  const words = [entry, '--outFile', 'module.wasm', ...OPTIONS, ...options];
  const { error, stderr } = await compiler.main(words, { writeFile, transforms });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return bytes;
}

/** The kernels are other modules, which share the driver's memory and are called through its table. */
const WITH_KERNELS = ['--importMemory', '--importTable'];

/** How each module is compiled, and where its host describes it. */
export const MODULES = {
  driver: {
    entry: 'src/backends/assembly/index.ts',
    options: WITH_KERNELS,
    host: 'src/backends/instance.ts',
    exports: 'DriverExports',
    imports: { 'driver-host': 'DriverImports' },
  },
  optimizer: {
    entry: 'src/fit/assembly/index.ts',
    options: WITH_KERNELS,
    host: 'src/fit/instance.ts',
    exports: 'OptimizerExports',
    imports: { 'driver-host': 'DriverImports', host: 'OptimizerImports' },
  },
  samples: {
    entry: 'src/statistics/assembly/index.ts',
    host: 'src/statistics/samples.ts',
    exports: 'SampleRoutines',
  },
  selection: {
    entry: 'src/select/assembly/index.ts',
    transforms: [Inliner],
    host: 'src/select/workspace.ts',
    exports: 'SelectionRoutines',
  },
};

/** Each module's bytes, by its name. Throws if a host describes one wrongly. */
export async function compileWasm() {
  const compiled = {};
  for (const [name, module] of Object.entries(MODULES)) {
    compiled[name] = await compile(module.entry, module.options ?? [], module.transforms);
    const mismatches = findMismatches(compiled[name], module);
    if (mismatches.length > 0)
      throw new Error([`${module.host} disagrees with ${module.entry}:`, ...mismatches].join('\n'));
  }
  return compiled;
}
