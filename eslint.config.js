import { fileURLToPath } from 'node:url';
import javascript from '@eslint/js';
import typescript from 'typescript-eslint';
import { importRules } from './scripts/import-rules.js';
import { powerRules } from './scripts/power-rules.js';

/** The small modules at the top of src/, such as errors.ts. */
const BASICS = 'src/*';

/** From the lowest up. A layer may import those before it or, if it has `only`, just those of them. */
const LAYERS = [
  { place: 'kernels/' },
  { place: BASICS, only: [] },
  { place: 'src/model.ts', only: [BASICS, 'kernels/'] },
  { place: 'src/statistics/', only: [BASICS, 'kernels/'] },
  { place: 'src/data/', only: [BASICS, 'src/statistics/'] },
  { place: 'src/evaluate/', only: [BASICS, 'src/statistics/'] },
  { place: 'src/select/', only: [BASICS, 'src/statistics/', 'src/evaluate/'] },
  { place: 'src/backends/', only: [BASICS, 'kernels/'] },
  { place: 'src/fit/', only: [BASICS, 'kernels/', 'src/statistics/', 'src/backends/'] },
  { place: 'src/models/' },
  { place: 'src/simulate/' },
  { place: 'src/store/' },
  { place: 'src/results/' },
  { place: 'src/sweep/' },
  { place: 'src/timing/' },
  { place: 'src/report/' },
  { place: 'src/index.ts' },
  { place: 'src/cli/', only: [BASICS, 'src/index.ts'] },
];

/** The folder of each kind of model, and the only code that may import from them. */
const KINDS = {
  folders: ['returns', 'har', 'mem', 'portfolio'].map((kind) => `src/models/${kind}/`),
  knownTo: ['src/models/', 'src/results/papers/', 'src/simulate/', 'src/index.ts'],
};

const imports = importRules({ root: fileURLToPath(new URL('.', import.meta.url)), layers: LAYERS, kinds: KINDS });

export default typescript.config(
  { ignores: ['dist', 'runs', 'run'] },
  javascript.configs.recommended,
  typescript.configs.strict,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } } },
  {
    files: ['src/**/*.ts', 'kernels/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { imports },
    rules: {
      'imports/layers': 'error',
      'imports/no-circles': 'error',
      'imports/no-kinds': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      eqeqeq: 'error',
    },
  },
  {
    files: ['src/**/*.ts', 'kernels/**/*.ts'],
    // AssemblyScript compiles its own power function into each module. The other folders work out no estimate or forecast.
    ignores: ['src/**/assembly/*.ts', 'src/{cli,report,store,sweep,timing}/**'],
    plugins: { powers: powerRules },
    rules: { 'powers/same-bits': 'error' },
  },
  // AssemblyScript's `call_indirect` takes what the function returns as a type argument.
  { files: ['src/**/assembly/*.ts'], rules: { '@typescript-eslint/no-invalid-void-type': 'off' } },
);
