// The command, as a user runs it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { CLI, command, jsonLines, scratchPaths, volsweep } from '../support/product.js';
import { EXAMPLE_FILE, parseCsv, sp500 } from '../support/series.js';

const scratch = scratchPaths();

function returnsFile(name, values) {
  writeFileSync(scratch(name), `return\n${values.join('\n')}\n`);
  return scratch(name);
}

const [GARCH, EGARCH] = ['ar0-garch-p1q1', 'ar1-egarch-p1q1'];
const RUN = scratch('run');
const RANGE = { from: '2003-01-02', to: '2005-03-31' };
const DATA = [EXAMPLE_FILE, '--from', RANGE.from, '--to', RANGE.to];
const SWEEP = ['sweep', ...DATA, '--model', `${GARCH},${EGARCH}`, '--out', RUN];

async function succeed(...args) {
  const { status, stdout, stderr } = await command(args);
  expect(status, stderr).toBe(0);
  return stdout;
}

let swept;
beforeAll(async () => {
  swept = await command(SWEEP);
});

describe('sweep', () => {
  test("ends with the leaders, tomorrow's volatility and the count of failed fits", () => {
    const { fits, series } = volsweep.openRun(RUN).summary();
    const [leader, second] = series[0].models;
    expect(swept.status).toBe(0);
    expect(swept.stdout).toMatch(
      new RegExp(`QLIKE[^]*${leader.model} +${leader.qlike?.toFixed(5)}.*\n${second.model}`),
    );
    expect(swept.stdout).toContain(`Tomorrow's volatility: ${leader.volatility?.toPrecision(4)}`);
    expect(swept.stdout).toContain(`${fits} fits, 0 failed`);
  });

  test('logs JSON lines when standard error is not a terminal', () => {
    const lines = jsonLines(swept.stderr);
    const { fits } = volsweep.openRun(RUN).summary();
    for (const line of lines)
      expect(line).toMatchObject({ level: 30, time: expect.any(Number), msg: expect.any(String) });
    expect(lines[0].msg).toMatch(/"adjclose" as prices.*2003-01-02 to 2005-03-31/);
    expect(lines.findLast(({ msg }) => msg === 'progress')).toMatchObject({ done: fits, total: fits });
  });

  test('resumes, and prints one document with --json', async () => {
    const { stdout, stderr } = await command([...SWEEP, '--json']);
    expect(JSON.parse(stdout)).toMatchObject({ out: RUN, ...volsweep.openRun(RUN).summary() });
    expect(stderr).toContain('resuming');
  });

  test('passes on its options, and sweeps each column', async () => {
    const options = ['--window', '550', '--expanding', '--refit-every', '5', '--starts', '1', '--threads', '1'];
    const reading = ['--column', 'open,close', '--input', 'prices'];
    const output = await succeed(
      'sweep',
      ...DATA,
      '--model',
      GARCH,
      ...options,
      ...reading,
      '--out',
      scratch('options'),
      '--json',
    );
    const { settings, series } = JSON.parse(output);
    expect(settings).toMatchObject({ models: [GARCH], window: 550, expanding: true, refitEvery: 5, starts: 1 });
    expect(series.map((entry) => entry.series)).toEqual(['open', 'close']);
  });

  test('gives the reason for failed fits, and exports them as empty cells', async () => {
    const file = returnsFile('stale.csv', [...Array(50).fill(0), ...sp500(0, 60)]);
    const output = await succeed('sweep', file, '--model', GARCH, '--window', '50', '--out', scratch('stale'));
    expect(output).toMatch(/61 fits, 1 failed.*\n +1: .*constant/);
    const csv = await succeed('export', scratch('stale'), '--table', 'fits');
    expect(parseCsv(csv)[0]).toMatchObject({ origin: '50', status: 'failed', loglik: '', aic: '', bic: '' });
    expect(csv).not.toMatch(/NaN|Infinity|null|undefined/);
  });
});

describe('export', () => {
  test.each([
    ['fits', 'nobs,status,loglik,k,aic,bic,backend'],
    ['params', 'name,value'],
    ['forecasts', 'target,horizon,mean,variance'],
  ] as const)('prints %s as CSV in full precision', async (name, columns) => {
    const csv = await succeed('export', RUN, '--table', name);
    expect(csv).toMatch(new RegExp(`^series,model,origin,${columns}[,\n]`));
    const asText = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, String(value ?? '')]));
    expect(parseCsv(csv)).toEqual([...volsweep.openRun(RUN).table(name)].map(asText));
  });

  test('filters by model and origin, and prints JSON', async () => {
    const filters = ['--model', EGARCH, '--origin', '2005-03-24,2005-03-31'];
    expect(JSON.parse(await succeed('export', RUN, '--table', 'forecasts', ...filters, '--json'))).toMatchObject([
      { model: EGARCH, origin: '2005-03-24', target: '2005-03-28', horizon: 1 },
      { model: EGARCH, origin: '2005-03-31', target: null, horizon: 1 },
    ]);
  });

  test('ends quietly when its reader has gone', async () => {
    const child = spawn(process.execPath, [CLI, 'export', RUN, '--table', 'params']);
    child.stdout.destroy();
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});

describe('fit', () => {
  const fitInLibrary = () => volsweep.fit(volsweep.readSeries(EXAMPLE_FILE, RANGE).series[0], { model: GARCH });

  test('prints estimates, three standard errors and diagnostics', async () => {
    const [output, { params, stderr, persistence }] = [
      await succeed('fit', ...DATA, '--model', GARCH),
      await fitInLibrary(),
    ];
    for (const name of ['mu', 'omega', 'alpha1', 'beta1']) {
      const cells = [params, stderr.hessian, stderr.opg, stderr.robust].map((values) => values[name].toPrecision(6));
      expect(output).toMatch(new RegExp(`^${name} +${cells.join(' +')}$`, 'm'));
    }
    expect(persistence).toBeCloseTo(params.alpha1 + params.beta1, 12);
    expect(output).toContain(`Persistence ${persistence.toFixed(6)}`);
    expect(output).toMatch(/Ljung-Box.*\nresiduals .*\nsquares /);
  });

  test("prints the library's result with --json", async () => {
    expect(JSON.parse(await succeed('fit', ...DATA, '--model', GARCH, '--json'))).toEqual(await fitInLibrary());
  });
});

test('models lists the 85 ids, as text and as JSON', async () => {
  const ids = (await succeed('models')).trimEnd().split('\n');
  expect(new Set(ids).size).toBe(85);
  expect(ids.filter((id) => !/^ar[0-4]-(garch|tarch|egarch)-p[0-2]q[12]$/.test(id) || /egarch-p2q2/.test(id))).toEqual(
    [],
  );
  expect(JSON.parse(await succeed('models', '--space', 'arch85', '--json'))).toEqual(ids);
});

test('devices lists both back ends, as text and as JSON', async () => {
  expect(await succeed('devices')).toMatch(/^cpu .*threads.*\n +wasm .+\n +avx2 .+\n +avx512 .+\ngpu .+\n$/);
  expect(JSON.parse(await succeed('devices', '--json'))).toMatchObject([
    { backend: 'cpu', available: true },
    { backend: 'gpu', available: expect.any(Boolean) },
  ]);
});

test('--help names the commands, and --version the version', async () => {
  const help = await succeed('--help');
  for (const name of ['sweep', 'fit', 'export', 'models', 'devices']) expect(help).toContain(`volsweep ${name}`);
  expect(await succeed('--version')).toBe(`${volsweep.VERSION}\n`);
});

describe('exit status 2, with one message that names the cause', () => {
  const out = scratch('refused');
  const constant = returnsFile('constant.csv', Array(600).fill(0));
  const short = returnsFile('short.csv', sp500(0, 100));
  const tiny = returnsFile('tiny.csv', sp500(0, 10));
  const sweep = (...args) => ['sweep', short, '--out', out, ...args];

  test.each([
    ['no command', [], /name a command/],
    ['an unknown command', ['swoop'], /swoop/],
    ['a missing file', ['sweep', scratch('absent.csv'), '--out', out], /absent\.csv/],
    ['a constant series to sweep', ['sweep', constant, '--out', out], /constant \(/],
    ['a constant series to fit', ['fit', constant, '--model', GARCH], /constant \(/],
    ['fewer rows than the window', sweep(), /too few rows.*100.*500/],
    ['too few rows to fit', ['fit', tiny, '--model', GARCH], /too few/],
    ['no folder for the run', ['sweep', short], /\bout\b/],
    ['an unknown model to sweep', sweep('--model', 'ar0-nonesuch-p1q1'), /unknown model "ar0-nonesuch-p1q1"/],
    ['an unknown model to fit', ['fit', short, '--model', 'nonesuch'], /unknown model "nonesuch"/],
    ['an unknown space', sweep('--space', 'nonesuch'), /nonesuch/],
    ['an unknown option', sweep('--windwo', '60'), /windwo/],
    ['an unknown column', sweep('--column', 'nonesuch'), /nonesuch/],
    ['an unknown back end', sweep('--backend', 'abacus'), /backend.*abacus/],
    ['an unknown kind of input', sweep('--input', 'yields'), /input.*yields/],
    ['a window that is not whole', sweep('--window', '60.5'), /window.*60\.5/],
    ['a window that is too short', sweep('--window', '5'), /window.*50/],
    ['a window given twice', sweep('--window', '60', '--window', '70'), /window.*more than once/],
    ['no threads', sweep('--threads', '0'), /threads/],
    ['no days between refits', sweep('--refit-every', '0'), /refit/],
    ['negative starts', sweep('--starts', '-1'), /starts/],
    ['an impossible date', ['fit', EXAMPLE_FILE, '--model', GARCH, '--from', '2005-02-30'], /2005-02-30/],
    ['other settings for a stored run', [...SWEEP, '--window', '400'], /window was 500 and is now 400/],
    ['a folder that is not a run', ['export', out, '--table', 'fits'], /not a run/],
    ['an unknown table', ['export', RUN, '--table', 'nonesuch'], /nonesuch/],
    ['a model that the run lacks', ['export', RUN, '--table', 'fits', '--model', 'ar4-garch-p1q1'], /ar4-garch-p1q1/],
    ['an origin that the run lacks', ['export', RUN, '--table', 'fits', '--origin', '1999-01-04'], /1999-01-04/],
  ])('%s', async (_what, args, cause) => {
    const { status, stdout, stderr } = await command(args);
    expect(stderr).toMatch(/^volsweep: .+\n$/);
    expect(stderr).toMatch(cause);
    expect({ status, stdout, leftFolder: existsSync(out) }).toEqual({ status: 2, stdout: '', leftFolder: false });
  });
});
