// The linter's rule on powers, with the project's own configuration.
import { fileURLToPath } from 'node:url';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint({
  cwd: fileURLToPath(new URL('..', import.meta.url)),
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  ruleFilter: ({ ruleId }) => ruleId.startsWith('powers/'),
});

const brokenRules = async (filePath, text) =>
  (await eslint.lintText(text, { filePath }))[0].messages.map(({ ruleId }) => ruleId);

test.each(['x ** 3', 'x ** -2', '2 ** x', '10 ** 5', 'x **= y', 'Math.pow(x, y)', 'const { pow } = Math'])(
  '%s is refused in code that computes',
  async (text) => {
    for (const file of ['kernels/arch.ts', 'src/models/fit.ts', 'src/results/risk.ts'])
      expect(await brokenRules(file, text)).toEqual(['powers/same-bits']);
    for (const file of ['src/fit/assembly/exploration.ts', 'src/report/format.ts'])
      expect(await brokenRules(file, text)).toEqual([]);
  },
);

test.each(['x ** 2', '2 ** 31', '2 ** -14', '2 ** Math.ceil(x)', '3n ** x'])('%s is allowed', async (text) => {
  expect(await brokenRules('kernels/arch.ts', text)).toEqual([]);
});
