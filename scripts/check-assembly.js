// Type-checks each folder of AssemblyScript, which has a tsconfig.json of its own.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
for (const folder of readdirSync('src', { recursive: true }).filter((path) => basename(path) === 'assembly')) {
  const { status } = spawnSync(process.execPath, [compiler, '--project', join('src', folder)], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
