import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const files = readdirSync('test', { recursive: true })
  .filter((path) => path.endsWith('.test.ts'))
  .map((path) => `test/${path.replaceAll('\\', '/')}`);

/** A mock must be in place before its module loads, and must not outlive its file. */
const mocking = files.filter((path) => readFileSync(path, 'utf8').includes('vi.mock('));

/** Large simulations, long searches and histories, and processes that are killed again and again. `npm run test:long` runs these. */
const long = [
  ...['data/jumps', 'data/ratio-test', 'evaluate/fitted-size', 'evaluate/size', 'models/expected-variance'],
  ...['fit/highest-maximum', 'models/degeneracy', 'models/hard-series'],
  ...['results/checkpoint', 'results/rule', 'results/universe', 'sweep/update'],
  ...['models/jumps', 'models/jumps-and-mem-backends', 'portfolio/backends', 'sweep/compact', 'sweep/nightly'],
  ...[
    'sweep/auto-gpu',
    'sweep/cluster',
    'sweep/cluster-faults',
    'sweep/cluster-sharing',
    'sweep/faulty-gpu',
    'sweep/node-versions',
    'sweep/resume',
    'sweep/stopping',
  ],
].map((name) => `test/${name}.test.ts`);

const plain = files.filter((path) => !mocking.includes(path) && !long.includes(path));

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
      { extends: true, test: { name: 'plain', include: plain, isolate: false } },
      { extends: true, test: { name: 'long', include: long, isolate: false } },
      { extends: true, test: { name: 'mocking', include: mocking } },
    ],
  },
});
