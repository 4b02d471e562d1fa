// Compiles AssemblyScript to WebAssembly.
import compiler from 'assemblyscript/asc';

const OPTIONS = [
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--enable', 'simd'],
  ...['--runtime', 'stub', '--uncheckedBehavior', 'always', '--noAssert', '--use', 'abort='],
  // The kernels are other modules, which share the memory and are called through the table.
  ...['--importMemory', '--importTable'],
  // Keeps the functions' names, for profiles.
  '--debug',
];

export async function compileWasm(entry) {
  let bytes;
  const writeFile = (_name, contents) => void (bytes = contents);
  const { error, stderr } = await compiler.main([entry, '--outFile', 'module.wasm', ...OPTIONS], { writeFile });
  if (error) throw new Error(`${entry} does not compile:\n${stderr}`);
  return bytes;
}
