// The linter's rules on imports, with the project's own configuration. Each text stands in for a file that exists.
import { fileURLToPath } from 'node:url';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  // These rules need no types, which take seconds to load.
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  ruleFilter: ({ ruleId }) => ruleId.startsWith('imports/'),
});

const lint = async (filePath, text) => (await eslint.lintText(text, { filePath }))[0].messages;
const brokenRules = async (filePath, text) => (await lint(filePath, text)).map(({ ruleId }) => ruleId);

test.each([
  "import { checkOptionNames } from './options.js';",
  "import type { Options } from './options.js';",
  "import './options.js';",
  "export * from './options.js';",
  "export type { Options } from './options.js';",
  "const load = () => import('./options.js');",
  "type Options = import('./options.js').Options;",
])('a circle is refused: %s', async (text) => {
  expect(await lint('src/errors.ts', `\n${text}`)).toMatchObject([
    { severity: 2, line: 2, message: expect.stringContaining('src/errors.ts → src/options.ts → src/errors.ts') },
  ]);
});

test.each([
  ['of several files', 'src/report/markup.ts', "import './report.js';"],
  ['in AssemblyScript', 'src/select/assembly/recent-losses.ts', "import './index';"],
])('a circle %s is refused', async (_name, file, text) => {
  expect(await brokenRules(file, text)).toEqual(['imports/no-circles']);
});

test.each([
  ['kernels/model.ts', '../src/errors.js'],
  ['src/errors.ts', './statistics/sums.js'],
  ['src/model.ts', './statistics/sums.js'],
  ['src/backends/backend.ts', '../statistics/sums.js'],
  ['src/results/rank.ts', '../sweep/options.js'],
  ['src/report/page.ts', '../index.js'],
  ['src/cli/main.ts', '../results/rank.js'],
  ['src/unlisted/file.ts', '../errors.js'],
])('%s may not import %s', async (file, target) => {
  expect(await brokenRules(file, `import type { Some } from '${target}';`)).toContain('imports/layers');
});

test.each([
  ['src/sweep/sweep.ts', '../models/mem/kind.js', ['imports/no-kinds']],
  ['src/results/rank.ts', '../models/mem/kind.js', ['imports/no-kinds']],
  ['src/results/rank.ts', '../models/catalog.js', []],
  ['src/results/papers/study.ts', '../../models/mem/kind.js', []],
])('%s importing %s breaks %j', async (file, target, rules) => {
  expect(await brokenRules(file, `import '${target}';`)).toEqual(rules);
});
