// Joins the command's modules into a few files in dist/bundle. Loading them one by one would take a quarter of a second.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { build } from 'rolldown';

const FOLDER = 'dist/bundle';

/** The licences of the packages whose code is in the bundle. */
function notices(chunks) {
  const folders = chunks.flatMap(({ moduleIds = [] }) =>
    moduleIds.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
  );
  const texts = [...new Set(folders)].map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  return texts.sort().join('\n\n');
}

const SHARED = { platform: 'node', external: ['gpu.js', 'webgpu', 'bullmq', 'ioredis', 'zod'] };

/** Writes the bytecode of all of a chunk's functions. V8 accepts it only under the flags in force as it is written. */
async function writeBytecode(file) {
  const { cachePathOf, compileChunk } = await import('../dist/src/cli/code-cache.js');
  setFlagsFromString('--no-lazy');
  const script = compileChunk(file);
  setFlagsFromString('--lazy');
  writeFileSync(cachePathOf(file), script.createCachedData());
}

/** Each entry point becomes CommonJS chunks with their bytecode, and a module of its own name that loads them. */
async function buildWithBytecode(input) {
  const { output } = await build({
    ...SHARED,
    input,
    resolve: { alias: { 'string-width': resolve('dist/src/cli/help-width.js') } },
    // Only a feature of yargs that the command does not use needs more of `import.meta` than its URL.
    checks: { emptyImportMeta: false },
    output: {
      dir: FOLDER,
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      exports: 'named',
      dynamicImportInCjs: false,
      comments: false,
    },
  });
  copyFileSync('dist/src/cli/code-cache.js', join(FOLDER, 'code-cache.js'));
  for (const { fileName, name, isEntry } of output) {
    await writeBytecode(join(FOLDER, fileName));
    if (!isEntry) continue;
    const lines = [
      "import { fileURLToPath } from 'node:url';",
      "import { loadChunk } from './code-cache.js';",
      `loadChunk(fileURLToPath(new URL('${fileName}', import.meta.url)));`,
    ];
    writeFileSync(join(FOLDER, `${name}.js`), `${lines.join('\n')}\n`);
  }
  return output;
}

export async function bundleCommand() {
  // The workers and the prebuilt kernels are found beside the code that uses them.
  const cached = await buildWithBytecode(['dist/src/cli/main.js', 'dist/src/sweep/workers/thread-main.js']);
  const { output } = await build({ ...SHARED, input: ['dist/src/sweep/workers/gpu-main.js'], output: { dir: FOLDER } });
  copyFileSync('dist/src/spaces/prebuilt-kernels.json', join(FOLDER, 'prebuilt-kernels.json'));
  copyFileSync('dist/src/report/report-assets.json', join(FOLDER, 'report-assets.json'));
  writeFileSync(join(FOLDER, 'NOTICES.txt'), notices([...cached, ...output]));
}
