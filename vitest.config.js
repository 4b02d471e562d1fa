import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const files = readdirSync('test', { recursive: true })
  .filter((path) => path.endsWith('.test.ts'))
  .map((path) => `test/${path.replaceAll('\\', '/')}`);

/** A mock must be in place before its module loads, and must not outlive its file. */
const mocking = files.filter((path) => readFileSync(path, 'utf8').includes('vi.mock('));

export default defineConfig({
  test: {
    maxWorkers: 3,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Node parses these certificates whenever it starts. The tests start it hundreds of times, and use no TLS.
    env: { NODE_EXTRA_CA_CERTS: '' },
    // The build runs as it is, since Vitest's transform slows each call from one module to another.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      // These files take turns in a process, which loads the library once. So none may leave global state changed.
      { extends: true, test: { name: 'plain', include: ['test/**/*.test.ts'], exclude: mocking, isolate: false } },
      { extends: true, test: { name: 'mocking', include: mocking } },
    ],
  },
});
