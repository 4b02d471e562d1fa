// Which code is run, and what is said of a mistake in it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { command, scratchPaths, volsweep } from '../support/product.js';
import { sp500 } from '../support/series.js';

const scratch = scratchPaths();
const [EXAMPLE, COPIES] = ['../../examples/nagarch.js', './copies.js'].map((path) =>
  readFileSync(new URL(path, import.meta.url), 'utf8'),
);
const [returns, MODEL] = [sp500(0, 320), 'ar0-nagarch-p1q1'];
const OPTIONS = { models: [MODEL], window: 300, backend: 'cpu', threads: 1 };

function write(name, text) {
  writeFileSync(scratch(name), text);
  return scratch(name);
}

describe('a run', () => {
  test('runs no code that is not named, nor a file with another hash', async () => {
    const [out, mark] = [scratch('marked'), scratch('mark')];
    const marking = (text) =>
      `${text}\nprocess.env.MARK && process.getBuiltinModule('fs').writeFileSync(process.env.MARK, '');`;
    const [own, other] = [write('own.js', marking(EXAMPLE)), write('other.js', marking(`${EXAMPLE}// edited`))];
    await volsweep.sweep(returns, { ...OPTIONS, out, plugins: [own] });
    const rank = (...words) => command(['rank', out, ...words], { MARK: mark });
    const [unnamed, changed] = await Promise.all([rank(), rank('--plugin', other)]);
    expect(unnamed).toMatchObject({ status: 2, stderr: expect.stringMatching(/plugin own\.js .* give --plugin/) });
    expect(changed).toMatchObject({ status: 2, stderr: expect.stringMatching(/other\.js .* is another/) });
    expect(existsSync(mark)).toBe(false);
    expect((await rank('--plugin', own)).stdout).toContain(MODEL);
    expect(existsSync(mark)).toBe(true);
  });

  test('needs its plugin named on each call, under any file name, and takes an update', async () => {
    const [out, plugins] = [scratch('updated'), [write('first.js', EXAMPLE)]];
    await volsweep.sweep(returns.slice(0, -3), { ...OPTIONS, out, plugins });
    expect(() => volsweep.openRun(out)).toThrow('give --plugin');
    await expect(volsweep.update(out, returns)).rejects.toThrow('give --plugin');
    await expect(volsweep.fit(returns, { model: MODEL })).rejects.toThrow('unknown model');
    const edited = [write('edited.js', EXAMPLE.replace('1e-8', '1e-7'))];
    await expect(volsweep.sweep(returns.slice(0, -3), { ...OPTIONS, out, plugins: edited })).rejects.toThrow(
      /the plugin was first\.js .* and is now edited\.js/,
    );
    await volsweep.update(out, returns, { plugins: [write('renamed.js', EXAMPLE)] });
    const whole = await volsweep.sweep(returns, { ...OPTIONS, plugins });
    expect(volsweep.forecast(out, { plugins })).toEqual(volsweep.forecast(whole));
  });

  test('stores a parameter that is named warning', async () => {
    const [out, plugins] = [scratch('named'), [write('named.js', EXAMPLE.replace("('theta')", "('warning')"))]];
    await volsweep.sweep(returns, { ...OPTIONS, out, plugins });
    const usual = await volsweep.sweep(returns, { ...OPTIONS, plugins: [write('usual.js', EXAMPLE)] });
    const valuesOf = (run, wanted) =>
      [...run.table('params')].flatMap(({ name, value }) => (name === wanted ? [value] : []));
    expect(valuesOf(usual, 'theta')).toHaveLength(21);
    expect(valuesOf(volsweep.openRun(out, { plugins }), 'warning')).toEqual(valuesOf(usual, 'theta'));
  });

  test('refuses a plugin that it has no use for', async () => {
    const [out, plugins, models] = [scratch('plain'), [write('idle.js', EXAMPLE)], ['ar0-garch-p1q1']];
    await expect(volsweep.sweep(returns, { ...OPTIONS, models, plugins })).rejects.toThrow(
      'none of the models uses the plugin idle.js: put nagarch',
    );
    await volsweep.sweep(returns, { ...OPTIONS, models, out });
    expect(() => volsweep.rank(out, { plugins })).toThrow('was not made with the plugin idle.js');
  });
});

test.each([
  ['return {', 'return {{', /bad\.js, line \d+: Unexpected token/],
  ['add(1, square(theta))', '1 + square(theta)', /family nagarch, line 9: a term is no number/],
  ['add(1, square(theta))', 'add(1, sqare(theta))', /family nagarch, line 9: sqare is not defined/],
  ['{ add, ', '{ sum, add, ', /'volsweep\/model' does not provide an export named 'sum'/],
  ['import { add', "import './other.js';\nimport { add", /may import only volsweep\/model/],
  ['import { add', "import { readFileSync } from 'node:fs';\nimport { add", /it imports node:fs, and may import only/],
  ['atMost(theta, 10)', 'atMost(11, 10)', /constraints\[5\] has no parameter in it/],
  ['export const nagarch', 'const nagarch', /exports nothing/],
  ['export const nagarch =', 'export default', /export it under the name/],
  ['export const nagarch', 'export const gjr', /defines gjr, which volsweep has already/],
  ['export const nagarch', 'export const NaGarch', /lower-case letters/],
  ['[omega, ...shares, theta', '[omega, shares, theta', /parameters\[1\] .* spread a list/],
  ['...shares, theta, ...beta],', '...shares, ...beta],', /uses theta, which is not among its parameters/],
  ["parameter('theta')", "parameter('mean')", /may not be named mean/],
  ["parameter('theta')", "parameter('omega')", /two parameters are named omega/],
  [
    "parameter('theta')",
    "parameter('mu')",
    /bad\.js does not fit the other parts of ar0-nagarch-p1q1: two parameters are named mu/,
  ],
  ['atMost(theta, 10)', 'atMost(square(theta), 10)', /constraints\[5\] is not linear/],
  ['atMost(theta, 10)', 'atMost(theta, 0)', /usual start, .* breaks the constraint on theta/],
  [
    'multiply(omega, square(factor))',
    'multiply(omega, factor)',
    /rescale .* is wrong.* the variance is not multiplied by 9/,
  ],
  ['({ omega:', '({ omga:', /rescale names omga/],
  ['multiply(reported, spread)', 'reported', /does not undo the reported alpha1/],
  ['[intercept, ...shocks', '[...shocks', /start must give a finite number for each of its 4 parameters/],
  ['return add(omega', 'add(omega', /next uses undefined in place of a term/],
  ['return add(omega,', 'return add(multiply(-50, omega),', /the variance is not positive/],
  ['weighted(beta, variances), ', '', /beta1 is never used/],
  ['subtract(shock,', 'subtract(shock, 0,', /gives 3 values to subtract, which takes 2/],
  ['    persistence,\n', '    persistance: persistence,\n', /has the field persistance/],
  ['next({', 'step({', /has the field step/],
  ["['garch']", "['arch']", /contains must list/],
])('with %j written as %j, the message names the mistake', async (right, wrong, message) => {
  expect(EXAMPLE).toContain(right);
  const plugins = [write('bad.js', EXAMPLE.replace(right, wrong))];
  const error = await volsweep.fit(returns, { model: MODEL, plugins }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(volsweep.InputError);
  expect(error.message).toMatch(message);
});

test.each([
  [
    'subtract(nu, 2)];',
    'nu];',
    'ar0-garch-p1q1-myt',
    /distribution myt: its variance is 1\.333 at nu=8, and must be 1/,
  ],
  ['Math.PI, spread', '3, spread', 'ar0-garch-p1q1-myt', /its total probability is 1\.02/],
  ['divide(lambda, factor)', 'lambda', 'inmean-garch-p1q1', /mean inmean: .* the mean is not multiplied by 3/],
  ['const inmean', 'const dcc', 'myar-garch-p1q1', /names a mean dcc/],
  ['const CAP', 'const CAP', 'ar0-mygjr-p2q1', /family mygjr: it ignores the orders/],
])('with %j written as %j, %s is refused', (right, wrong, model, message) => {
  const plugins = [write('parts.js', COPIES.replace(right, wrong))];
  expect(() => volsweep.simulate({ model, plugins })).toThrow(message);
});

test('a file that is not there is named', () => {
  expect(() => volsweep.listModels(undefined, undefined, { plugins: ['absent.js'] })).toThrow(
    'absent.js: there is no such file',
  );
});
