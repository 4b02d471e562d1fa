// Runs the commands and the code of the manual, each page in a folder of its own.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { CLI, command, scratchPaths } from './support/product.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = scratchPaths();
const pages = [
  'README.md',
  ...readdirSync(`${root}docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(root + page, 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(([, code]) => code);

/** The cluster has tests of its own, and npm's commands are the ones that run this. */
const commandsOf = (page) => blocksOf(page, 'sh').filter((block) => !/REDIS_URL|^npm /m.test(block));

test.each(pages.filter((page) => commandsOf(page).length + blocksOf(page, 'js').length > 0))(
  '%s runs',
  async (page) => {
    const cwd = scratch(page.replace('/', '-'));
    mkdirSync(`${cwd}/node_modules`, { recursive: true });
    symlinkSync(root, `${cwd}/node_modules/volsweep`);
    symlinkSync(`${root}examples`, `${cwd}/examples`);
    const programs = blocksOf(page, 'js').map(
      (code, at) => (writeFileSync(`${cwd}/${at}.mjs`, code), `"$NODE" ${at}.mjs`),
    );
    const data = programs.length > 0 ? ['volsweep simulate --bars --days 560 --interval 30 > bars.csv'] : [];
    const script = ['set -e', 'volsweep() { "$NODE" "$CLI" "$@"; }', ...commandsOf(page), ...data, ...programs].join(
      '\n',
    );
    const { stdout, stderr } = await promisify(execFile)('sh', ['-c', script], {
      cwd,
      env: { ...process.env, NODE: process.execPath, CLI },
      maxBuffer: 2 ** 27,
    });
    expect(stdout + stderr).not.toMatch(/^$|NaN|undefined/);
  },
);

test.each(pages)('the links of %s lead somewhere', (page) => {
  for (const [, path, anchor] of textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
    const target = readFileSync(new URL(path, `file://${root}${page}`), 'utf8');
    const anchors = [...target.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
    if (anchor) expect(anchors, path).toContain(anchor);
  }
});

test('every command has an example in its help, and is in the manual', async () => {
  const names = [...(await command(['--help'])).stdout.matchAll(/^ {2}volsweep (\w+)/gm)].map(([, name]) => name);
  expect(names.length).toBeGreaterThan(10);
  for (const name of names) {
    expect((await command([name, '--help'])).stdout, name).toContain('Examples:');
    expect(textOf('docs/commands.md')).toContain(`| \`${name}`);
  }
});

test('a mistyped model or column gets a suggestion', async () => {
  const file = `${root}examples/sp500-2000.csv`;
  expect((await command(['fit', file, '--model', 'ar1-grach-p1q1'])).stderr).toContain(
    'Did you mean "ar1-garch-p1q1"?',
  );
  expect((await command(['fit', file, '--model', 'ar1-garch-p1q1', '--column', 'clsoe'])).stderr).toContain(
    'Did you mean "close"?',
  );
});
