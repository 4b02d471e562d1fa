// Installs the versions of Node that test/sweep/node-versions.test.ts compares, each in FOLDER/VERSION.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const [folder] = process.argv.slice(2);
if (!folder) throw new Error('usage: node scripts/install-nodes.js FOLDER');

// npm's `node` package runs a script that fetches this one. Asking for it by name needs no script.
const binaries = `node-${process.platform}-${process.arch}`;
for (const version of [20, 22, 24]) {
  const options = ['--prefix', join(folder, String(version)), '--ignore-scripts', '--no-audit', '--no-fund'];
  execFileSync('npm', ['install', ...options, `node@npm:${binaries}@${version}`], { stdio: 'inherit' });
}
