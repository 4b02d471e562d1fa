import javascript from '@eslint/js';
import typescript from 'typescript-eslint';

/** The folders that each folder of src/ may import, besides itself and the small modules at the top of src/. */
const MAY_IMPORT = {
  statistics: [],
  data: ['statistics'],
  evaluate: ['statistics'],
  select: ['statistics', 'evaluate'],
  backends: ['kernels', 'fit/assembly'],
  fit: ['kernels', 'statistics', 'backends'],
  models: ['kernels', 'statistics', 'data', 'backends', 'fit'],
  simulate: ['kernels', 'statistics', 'fit', 'models'],
  store: ['data', 'backends', 'fit', 'models', 'sweep/options'],
  results: ['kernels', 'statistics', 'data', 'evaluate', 'select', 'backends', 'fit', 'models', 'store', 'sweep'],
  sweep: ['data', 'backends', 'fit', 'models', 'store', 'results'],
  timing: ['kernels', 'statistics', 'data', 'backends', 'fit', 'models', 'simulate', 'store', 'sweep'],
  // The charts need a run's daily paths, which are not worth a place in the public API.
  report: ['index', 'statistics', 'results/paths', 'results/run'],
  cli: ['index'],
};

const forbid = (files, regex) => ({
  files: [files],
  rules: {
    'no-restricted-imports': ['error', { patterns: [{ regex, message: 'See the folders in docs/architecture.md.' }] }],
  },
});

const GUARDED = `(${[...Object.keys(MAY_IMPORT), 'kernels'].join('|')})/|index\\.js`;

const importDirections = [
  forbid('kernels/**/*.ts', '/src/'),
  ...Object.entries(MAY_IMPORT).map(([folder, allowed]) =>
    forbid(`src/${folder}/**/*.ts`, `^(\\.\\./)+(?!(${[folder, ...allowed].join('|')})[/.])(${GUARDED})`),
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
  { files: ['src/**/assembly/*.ts'], rules: { '@typescript-eslint/no-invalid-void-type': 'off' } },
);
