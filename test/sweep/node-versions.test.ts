// The same commands under each version of Node. `scripts/install-nodes.js` installs them.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { describeNeeding } from '../support/needs.js';
import { CLI, scratchPaths } from '../support/product.js';

const VERSIONS = [20, 22, 24];
const nodeOf = (version) => resolve(process.env.VOLSWEEP_TEST_NODES ?? '', `${version}/node_modules/node/bin/node`);
const scratch = scratchPaths();

const PLUGIN = fileURLToPath(new URL('../../examples/nagarch.js', import.meta.url));
const GRID = { families: ['garch', 'igarch', 'aparch', 'egarch'], errors: ['t', 'skewt', 'ged'] };

/** Each version works in a folder of its own, under the same names. */
async function print(version, ...words) {
  const options = { cwd: scratch(String(version)), maxBuffer: 2 ** 27 };
  return (await promisify(execFile)(nodeOf(version), words.map(String), options)).stdout;
}

const hash = (bytes) => createHash('sha256').update(bytes).digest('hex');

async function expectSame(find) {
  const [first, ...others] = await Promise.all(VERSIONS.map(find));
  for (const other of others) expect(other).toEqual(first);
  return first;
}

const expectSameOutput = (line, file?) =>
  expectSame(async (version) => {
    const output = await print(version, CLI, ...line.split(' '));
    if (file) writeFileSync(scratch(String(version), file), output);
    return hash(output);
  });

async function expectSameRun(out, line) {
  const files = await expectSame(async (version) => {
    await print(version, CLI, ...line.split(' '), '--backend', 'cpu', '--threads', 1);
    const folder = scratch(String(version), out);
    const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
      (path) => path !== 'report.html' && statSync(join(folder, path)).isFile(),
    );
    return Object.fromEntries(paths.map((path) => [path, hash(readFileSync(join(folder, path)))]));
  });
  expect(Object.keys(files)).toEqual(expect.arrayContaining(['blocks/00000-00000.arrow', 'published/00000.json']));
}

const installed = VERSIONS.every((version) => existsSync(nodeOf(version)));

describeNeeding('Node 20, 22 and 24 in VOLSWEEP_TEST_NODES', installed, 'every version of Node', () => {
  beforeAll(async () => {
    for (const version of VERSIONS) {
      mkdirSync(scratch(String(version)));
      expect(await print(version, '--version')).toMatch(`v${version}.`);
      writeFileSync(scratch(String(version), 'grid.json'), JSON.stringify(GRID));
      writeFileSync(scratch(String(version), 'plugin.js'), readFileSync(PLUGIN));
    }
    await expectSameOutput('simulate --model ar1-aparch-p1q1-ged --days 520', 'returns.csv');
    await expectSameOutput('simulate --model ar1-aparch-p1q1-ged --days 523', 'later.csv');
    await expectSameOutput('simulate --assets 3 --days 280', 'assets.csv');
    await expectSameOutput('simulate --bars --days 170 --interval 10 --jump-rate 0.5', 'bars.csv');
    await expectSameOutput('measures bars.csv --interval 10', 'measures.csv');
  });

  test('agrees on the functions and the powers that the linter allows, interpreted or compiled', async () => {
    const script = `
      const names = Object.getOwnPropertyNames(Math).filter((name) => Math[name].length > 0 && name !== 'pow');
      const functions = names.filter((name) => name !== 'f16round').sort().map((name) => 'Math.' + name + '(x, y)');
      for (const formula of [...functions, 'Math.hypot(x, y, 1, x)', 'x ** 2', '2 ** ((at % 2100) - 1075)']) {
        const compute = new Function('x', 'y', 'at', 'return (' + formula + ') || 0');
        const values = Float64Array.from({ length: 50000 }, (_, at) =>
          compute((((at * 0.6180339887) % 1) - 0.3) * [1, 30, 1e-4, 1e7][at % 4], at / 7001, at));
        console.log(formula, require('node:crypto').createHash('sha256').update(values).digest('hex'));
      }`;
    const compiled = await expectSame((version) => print(version, '--eval', script));
    expect(compiled).toContain('Math.log1p');
    expect(await expectSame((version) => print(version, '--jitless', '--eval', script))).toBe(compiled);
  });

  test.each([
    ['arch85', 'returns.csv --space arch85'],
    ['mem32', 'measures.csv --space mem32 --window 150'],
    ['hf16', 'measures.csv --space hf16 --window 160'],
    ['multi63', 'assets.csv --space multi63 --window 260 --refit-every 10'],
    ['fat-tails', 'returns.csv --space grid.json --starts 5 --refit-every 5'],
    ['plugin', 'returns.csv --plugin plugin.js --model ar0-nagarch-p1q1-t --starts 5'],
  ])('stores the same bytes for %s, and forecasts the same', async (out, flags) => {
    await expectSameRun(out, `sweep ${flags} --out ${out}`);
    const plugin = out === 'plugin' ? ' --plugin plugin.js' : '';
    await expectSameOutput(`forecast ${out} --horizon 5 --paths 1000 --json${plugin}`);
  });

  test('publishes the same VaRs, night after night', async () => {
    await expectSameRun('risk', 'risk returns.csv --window 250 --refit-every 10 --paths 1000 --out risk');
    await expectSameRun('risk', 'update risk later.csv');
    await expectSameOutput('backtest risk --json');
  });
});
