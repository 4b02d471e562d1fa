import javascript from '@eslint/js';
import typescript from 'typescript-eslint';

/** Each folder may import only those before it. */
const LAYERS = [
  ['statistics', 'wasm'],
  ['data', 'backends', 'evaluate'],
  ['fit', 'select'],
  ['spaces'],
  ['sweep'],
  ['results', 'timing'],
  ['report'],
  ['cli'],
];

const forbid = (files, regex, message) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

const importDirections = [
  forbid('kernels/**/*.ts', '/src/', 'The kernels import nothing of src/.'),
  ...LAYERS.slice(0, -1).flatMap((layer, level) =>
    layer.map((folder) => {
      const above = LAYERS.slice(level)
        .flat()
        .filter((other) => other !== folder);
      return forbid(
        `src/${folder}/**/*.ts`,
        `^(\\.\\./)+(${above.join('|')})/`,
        'See the folders in docs/architecture.md.',
      );
    }),
  ),
  forbid(
    'src/cli/**/*.ts',
    `^(\\.\\./)+(${[...LAYERS.slice(0, -1).flat(), 'kernels'].join('|')})/`,
    'The command uses the public API only.',
  ),
];

export default typescript.config(
  { ignores: ['dist', 'runs', 'run'] },
  javascript.configs.recommended,
  typescript.configs.strict,
  importDirections,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } } },
  {
    files: ['src/**/*.ts', 'kernels/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      eqeqeq: 'error',
    },
  },
  // AssemblyScript's `call_indirect` takes what the function returns as a type argument.
  { files: ['src/wasm/*.ts'], rules: { '@typescript-eslint/no-invalid-void-type': 'off' } },
);
