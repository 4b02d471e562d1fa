// Joins the command's modules into a few files in dist/bundle. Loading them one by one would take a quarter of a second.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

export async function bundleCommand() {
  const { output } = await build({
    // The workers and the prebuilt kernels are found beside the code that uses them.
    input: [
      'dist/src/cli/main.js',
      'dist/src/sweep/workers/thread-main.js',
      'dist/src/sweep/workers/gpu-main.js',
      'dist/src/timing/station-main.js',
    ],
    platform: 'node',
    external: ['gpu.js', 'webgpu', 'bullmq', 'ioredis', 'zod'],
    output: { dir: FOLDER },
  });
  copyFileSync('dist/src/spaces/prebuilt-kernels.json', join(FOLDER, 'prebuilt-kernels.json'));
  copyFileSync('dist/src/report/report-assets.json', join(FOLDER, 'report-assets.json'));
  writeFileSync(join(FOLDER, 'NOTICES.txt'), notices(output));
}
