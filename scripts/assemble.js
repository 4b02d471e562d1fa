// Compiles the AssemblyScript in src/wasm to WebAssembly.
import asc from 'assemblyscript/asc';

/** V8 inlines no calls in WebAssembly, and the compiler's own limit leaves them in the inner loops. */
class Inliner {
  afterCompile(module) {
    this.binaryen.setAlwaysInlineMaxSize(400);
    module.runPasses(['inlining']);
  }
}

export async function assemble(source, target) {
  const options = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--noAssert', '--use', 'abort='];
  const { error, stderr } = await asc.main([source, '--outFile', target, ...options], { transforms: [Inliner] });
  if (error) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
}
