// What native code asks of the processor and the system, and what serves where they do not give it.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { encodeEntry } from '../../src/backends/native/entry.js';
import { findLack, findObstacle } from '../../src/backends/native/support.js';
import { describeNeeding } from '../support/needs.js';
import { command, scratchPaths } from '../support/product.js';

const scratch = scratchPaths();
const onLinux = process.platform === 'linux' && process.arch === 'x64';

const SKYLAKE_SERVER = { basic: 0x7ffefbff, extended: 0xd39ffffb | 0, savedStates: 0xe7 };

test.each([
  ['avx512', {}, undefined],
  ['avx512', { savedStates: 0x7 }, 'the operating system has not turned on AVX-512 F and DQ'],
  ['avx512', { extended: 0x1c0d23ab }, 'the processor does not have AVX-512 F and DQ'],
  ['avx2', { extended: 0x219c91a9, savedStates: 0x7 }, undefined],
  ['avx2', { savedStates: 0x3 }, 'the operating system has not turned on AVX2'],
  ['avx2', { extended: 0x281 }, 'the processor does not have AVX2'],
] as const)('%s, with %j, lacks: %s', (set, changes, lack) => {
  expect(findLack(set, { ...SKYLAKE_SERVER, ...changes })).toBe(lack);
});

describeNeeding('Linux on x86-64 with gcc', onLinux && spawnSync('gcc', ['-v']).status === 0, 'on this machine', () => {
  test('the instruction sets are those that Linux lists', () => {
    const flags = /^flags.*/m.exec(readFileSync('/proc/cpuinfo', 'utf8'))[0].split(' ');
    expect(findObstacle('avx2') === undefined).toBe(flags.includes('avx2'));
    expect(findObstacle('avx512') === undefined).toBe(flags.includes('avx512dq'));
  });

  const call = (attribute, convention) => {
    const source = fileURLToPath(new URL('conventions.c', import.meta.url));
    execFileSync('gcc', ['-O2', `-DCONVENTION=__attribute__((${attribute}))`, source, '-o', scratch(attribute)]);
    return execFileSync(scratch(attribute), { input: Uint8Array.from(encodeEntry(convention)), encoding: 'utf8' });
  };

  test.each([
    ['sysv_abi', 'systemV'],
    ['ms_abi', 'windows'],
  ])("the entry keeps the registers that gcc's %s expects", (attribute, convention) => {
    expect(call(attribute, convention)).toBe('lost 0, memory 1, arguments 1');
  });

  test("a Windows caller would notice System V's entry", () => {
    expect(call('ms_abi', 'systemV')).toMatch(/^lost [1-9]/);
  });
});

const replaceKoffi = (body) => `
  const Module = require('node:module');
  const load = Module._load;
  Module._load = (name, ...rest) => { if (name !== 'koffi') return load(name, ...rest); ${body} };`;

describe.each([
  ['another processor', "Object.defineProperty(process, 'arch', { value: 'arm64' });", 'needs an x86-64 processor'],
  ...(process.arch === 'x64'
    ? [
        ['no koffi', replaceKoffi("throw new Error('not found');"), 'koffi cannot be loaded (not found)'],
        [
          'no executable memory',
          replaceKoffi('return { load: () => ({ func: () => () => -1 }), errno: () => 13 };'),
          'the system refuses executable memory (error 13)',
        ],
      ]
    : []),
])('with %s', (name, script, reason) => {
  test('WebAssembly serves, devices says why, and asking for AVX2 is an error', async () => {
    const preload = scratch(`${name.replaceAll(' ', '-')}.cjs`);
    writeFileSync(preload, script);
    const run = (words) => command(words.split(' '), { NODE_OPTIONS: `--require ${preload}` });
    const sweep = `sweep examples/sp500-2000.csv --model ar0-garch-p1q1 --refit-every 99 --out ${preload}.run --json`;
    const [devices, refused] = await Promise.all([run('devices'), run(`${sweep} --simd avx2`)]);
    expect(devices.stdout).toMatch(/^cpu .*WebAssembly SIMD$/m);
    expect(/avx2 +not available: .*/.exec(devices.stdout)?.[0]).toContain(reason);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
    expect(JSON.parse((await run(sweep)).stdout)).toMatchObject({ failed: 0 });
  });
});
