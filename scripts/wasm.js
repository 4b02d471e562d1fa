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

export async function compile(entry, options, transforms = []) {
  let bytes;
  const writeFile = (_name, contents) => void (bytes = contents);
  const words = [entry, '--outFile', 'module.wasm', ...OPTIONS, ...options];
  const { error, stderr } = await compiler.main(words, { writeFile, transforms });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return bytes;
}

/** Each module's bytes, by its name. */
export const compileWasm = async () => ({
  // The kernels are other modules, which share the optimizer's memory and are called through its table.
  optimizer: await compile('src/fit/assembly/index.ts', ['--importMemory', '--importTable']),
  covariance: await compile('src/models/portfolio/assembly/index.ts', [], [Inliner]),
  selection: await compile('src/select/assembly/index.ts', [], [Inliner]),
});
