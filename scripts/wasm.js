// Compiles AssemblyScript to WebAssembly.
import compiler from 'assemblyscript/asc';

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

async function compile(entry, outFile, options, transforms = []) {
  const { error, stderr } = await compiler.main([entry, '--outFile', outFile, ...OPTIONS, ...options], { transforms });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
}

export async function compileWasm() {
  // The kernels are other modules, which share the optimizer's memory and are called through its table.
  await compile('src/wasm/index.ts', 'dist/optimizer.wasm', ['--importMemory', '--importTable']);
  await compile('src/wasm/covariance/index.ts', 'dist/covariance.wasm', [], [Inliner]);
}
