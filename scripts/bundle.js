// Joins the command's modules into a few files in dist/bundle. Loading them one by one would take a quarter of a second.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { build } from 'rolldown';
import { writeBytecode } from './bytecode.js';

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

/** Gives CommonJS chunks, the entry point's first. A module of its own name loads them from their bytecode. */
async function buildCached(input) {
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
      chunkFileNames: `${basename(input, '.js')}-[name]-[hash].cjs`,
      exports: 'named',
      dynamicImportInCjs: false,
      comments: false,
    },
  });
  const [{ name, fileName }] = output;
  const lines = [
    "import { fileURLToPath } from 'node:url';",
    "import { loadChunk } from './code-cache.js';",
    `loadChunk(fileURLToPath(new URL('${fileName}', import.meta.url)));`,
  ];
  writeFileSync(join(FOLDER, `${name}.js`), `${lines.join('\n')}\n`);
  return output;
}

/** The entry point's file, and those that it loads at once. */
function loadedFirst(chunks) {
  const names = new Set([chunks[0].fileName]);
  for (const name of names)
    chunks.find(({ fileName }) => fileName === name)?.imports.forEach((other) => names.add(other));
  return chunks.filter(({ fileName }) => names.has(fileName));
}

export async function bundleCommand() {
  // The workers are found beside the code that uses them.
  const command = await buildCached('dist/src/cli/main.js');
  const thread = await buildCached('dist/src/sweep/workers/thread-main.js');
  const { output: gpu } = await build({
    ...SHARED,
    input: ['gpu-main', 'blocking-main'].map((name) => `dist/src/backends/gpu/${name}.js`),
    output: { dir: FOLDER },
  });
  const first = loadedFirst(command);
  const later = [...command, ...thread].filter((chunk) => !first.includes(chunk));
  await writeBytecode(...[first, later].map((chunks) => chunks.map(({ fileName }) => join(FOLDER, fileName))));
  copyFileSync('dist/src/cli/code-cache.js', join(FOLDER, 'code-cache.js'));
  copyFileSync('dist/src/report/report-assets.json', join(FOLDER, 'report-assets.json'));
  writeFileSync(join(FOLDER, 'NOTICES.txt'), notices([...command, ...thread, ...gpu]));
}
