import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchPaths, volsweep } from '../support/product.js';

const scratch = scratchPaths();

function listFile(text) {
  writeFileSync(scratch('grid.json'), text);
  return volsweep.listModels(scratch('grid.json'));
}

const families = ['garch'];

test('a space file crosses its lists', () => {
  const grid = { means: [1, 'zero'], families, errors: ['t', 'normal'], regressors: [['vix'], []] };
  expect(listFile(JSON.stringify({ ...grid, exclude: ['ar1-garch-p1q1-t'] }))).toEqual([
    ...['', '+vix', '-t', '-t+vix'].map((end) => `zero-garch-p1q1${end}`),
    ...['', '+vix', '-t+vix'].map((end) => `ar1-garch-p1q1${end}`),
  ]);
});

test.each([
  [{}, 'families must'],
  [{ families: 'garch' }, 'families must'],
  [{ families: ['garch', 'figarch'] }, 'families[1] must'],
  [{ families: ['garch', 'garch'] }, 'families[1] repeats'],
  [{ families, mean: [0] }, 'unknown field "mean"'],
  [{ families, means: [0, 'ar1'] }, 'means[1]'],
  [{ families, p: [1, 6] }, 'p[1] must'],
  [{ families, p: null }, 'p must'],
  [{ families, q: [0] }, 'q[0] must'],
  [{ families, q: [1.5] }, 'q[0] must'],
  [{ families, errors: [] }, 'errors must'],
  [{ families, errors: ['std'] }, 'errors[0] must'],
  [{ families, regressors: ['vix'] }, 'regressors[0]:'],
  [{ families, regressors: [[], ['a+b']] }, 'regressors[1]:'],
  [{ families, exclude: ['ar1-garch-p1q1'] }, 'exclude[0]'],
  [{ families, exclude: ['ar0-garch-p1q1'] }, 'exclude leaves'],
  [['garch'], 'the fields must be in an object'],
])('the error for %j names the file and the field', (grid, message) => {
  expect(() => listFile(JSON.stringify(grid))).toThrow(volsweep.InputError);
  expect(() => listFile(JSON.stringify(grid))).toThrow(`grid.json: ${message}`);
});

test('a file that is not JSON is called that', () => {
  expect(() => listFile('{ families: [] }')).toThrow('grid.json: not valid JSON');
});
