// Installs the dependencies when they are missing or older than the lock file, so a fresh clone needs one command.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  // No dependency needs its install script, and gpu.js's optional `gl` would spend minutes on a native build.
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
}
