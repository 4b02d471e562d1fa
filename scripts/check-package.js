// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses it as a customer would.
// The git URL serves the last commit, so changes that are not committed reach only the first of the two.
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url));
const COMPILER = createRequire(import.meta.url).resolve('typescript/bin/tsc');
/** With `--built`, the build in the checkout is packed as it is. */
const BUILT = process.argv.includes('--built');
const MODELS = ['ar0-garch-p1q1', 'ar0-gjr-p1q1'];

// 201 origins make seven blocks, so that both threads get some.
const PROGRAM = `
import { rank, report, simulate, sweep, type Run } from 'volsweep';
import { parameter, square, type Term } from 'volsweep/model';

export const term: Term = square(parameter('theta'));

const { returns } = simulate({ model: 'ar0-garch-p1q1', days: 400 });
const run: Run = await sweep(returns, { models: ${JSON.stringify(MODELS)}, window: 200, threads: 2 });
const leader: string = rank(run).series[0].ranking[0].model;
const page: string = await report(run);
console.log(JSON.stringify({ fits: run.summary().fits, reported: page.includes(leader) }));

// @ts-expect-error If the types were missing, this would compile.
export const mistyped = () => sweep(returns, { window: 'long' });
`;

async function run(cwd, program, ...words) {
  try {
    return (await promisify(execFile)(program, words, { cwd, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout ?? ''}`, { cause: error });
  }
}

function expect(holds, what) {
  if (!holds) throw new Error(`expected ${what}`);
}

async function checkCommand(folder) {
  const volsweep = (...words) => run(folder, join(folder, 'node_modules/.bin/volsweep'), ...words);
  writeFileSync(join(folder, 'days.csv'), await volsweep('simulate', '--model', MODELS[0], '--days', '400'));
  const options = ['--model', MODELS.join(), '--window', '200', '--threads', '2', '--json'];
  const { fits } = JSON.parse(await volsweep('sweep', 'days.csv', '--out', 'run', ...options));
  expect(fits === 402, `402 fits from the command, not ${fits}`);
  await volsweep('report', 'run');
  expect(readFileSync(join(folder, 'run/report.html'), 'utf8').includes(MODELS[1]), 'a report from the command');
}

/** The example is copied out of the package, to be used as a customer's own file would be. */
async function checkPlugin(folder) {
  copyFileSync(join(folder, 'node_modules/volsweep/examples/nagarch.js'), join(folder, 'mine.js'));
  const volsweep = (...words) =>
    run(folder, join(folder, 'node_modules/.bin/volsweep'), ...words, '--plugin', 'mine.js');
  const [model, truth] = ['ar0-nagarch-p1q1', { omega: 0.03, alpha1: 0.06, theta: 0.9, beta1: 0.86 }];
  const given = Object.entries(truth).map((pair) => pair.join('='));
  writeFileSync(
    join(folder, 'own.csv'),
    await volsweep('simulate', '--model', model, '--params', given.join(), '--days', '10000'),
  );
  const { params, stderr } = JSON.parse(await volsweep('fit', 'own.csv', '--model', model, '--json'));
  for (const [name, value] of Object.entries(truth))
    expect(Math.abs(params[name] - value) < 3 * stderr.robust[name], `${name} near ${value}, not ${params[name]}`);
  await volsweep(
    'sweep',
    'own.csv',
    '--to',
    '700',
    '--out',
    'own',
    '--model',
    [model, ...MODELS].join(),
    '--threads',
    '2',
  );
  const [{ ranking }] = JSON.parse(await volsweep('rank', 'own', '--json')).series;
  expect(
    [model, ...MODELS].every((id) => ranking.some((row) => row.model === id)),
    'the plugin to be ranked',
  );
}

async function checkLibrary(folder) {
  writeFileSync(join(folder, 'program.ts'), PROGRAM);
  await run(folder, process.execPath, COMPILER, '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.ts');
  const { fits, reported } = JSON.parse(await run(folder, process.execPath, 'program.js'));
  expect(fits === 402 && reported, '402 fits and a report from the library');
}

/** Install scripts stay on, as they are for users: the optional `gl` may then fail to build, which must not matter. */
async function check(name, folder, source) {
  const started = Date.now();
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source());
  await checkCommand(folder);
  await checkPlugin(folder);
  await checkLibrary(folder);
  console.log(
    `From ${name}: the command, a plugin and the library work (${Math.round((Date.now() - started) / 1000)} s).`,
  );
}

const scratch = mkdtempSync(join(tmpdir(), 'volsweep-package-'));

async function pack() {
  await run(CHECKOUT, 'npm', 'pack', '--pack-destination', scratch, ...(BUILT ? ['--ignore-scripts'] : []));
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
}

async function gitUrl() {
  const commit = await run(CHECKOUT, 'git', 'rev-parse', 'HEAD');
  return `git+${pathToFileURL(CHECKOUT).href.replace(/\/$/, '')}#${commit.trim()}`;
}

// Both are left to finish, so that nothing is still writing when the folder is removed.
const outcomes = await Promise.allSettled([
  check('npm pack', join(scratch, 'packed'), pack),
  check('a git URL', join(scratch, 'cloned'), gitUrl),
]);
rmSync(scratch, { recursive: true, force: true });
for (const { reason } of outcomes.filter(({ status }) => status === 'rejected')) {
  console.error(reason.message);
  process.exitCode = 1;
}
