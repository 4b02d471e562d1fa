// Files that another program holds for a moment, or for good.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { checkWritable, save } from '../../src/cli/save.js';
import { filesInFolder } from '../../src/store/files.js';
import { lockFolder } from '../../src/store/lock.js';
import { isPartial } from '../../src/store/paths.js';
import { scratchPaths } from '../support/product.js';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  const names = ['mkdirSync', 'openSync', 'readFileSync', 'renameSync', 'unlinkSync', 'writeFileSync'];
  return { ...real, ...Object.fromEntries(names.map((name) => [name, vi.fn(real[name])])) };
});

const scratch = scratchPaths();
const BYTES = Uint8Array.of(1, 2, 3);
let folder: string;
/** The pauses that were asked for. None is taken. */
let paused: number;

beforeEach(() => {
  [folder, paused] = [fs.mkdtempSync(scratch('run-')), 0];
  vi.spyOn(Atomics, 'wait').mockImplementation((_cells, _at, _value, milliseconds = 0) => {
    paused += milliseconds;
    return 'timed-out';
  });
});
afterEach(() => void vi.resetAllMocks());

function fail(name, code, times = Infinity) {
  const refuse = () => {
    throw Object.assign(new Error(code), { code });
  };
  if (times === Infinity) vi.mocked(fs[name]).mockImplementation(refuse);
  else for (let time = 0; time < times; time++) vi.mocked(fs[name]).mockImplementationOnce(refuse);
}

test.each(['EPERM', 'EBUSY', 'EACCES'])('a passing %s stops no lock, write, read or removal', (code) => {
  const files = filesInFolder(folder);
  for (const name of ['mkdirSync', 'openSync']) fail(name, code, 3);
  const unlock = lockFolder(folder);
  for (const name of ['mkdirSync', 'openSync', 'renameSync', 'readFileSync', 'unlinkSync']) fail(name, code, 3);
  files.write('manifest.json', BYTES);
  expect(files.read('manifest.json')).toEqual(BYTES);
  files.remove('manifest.json');
  fail('unlinkSync', code, 3);
  unlock();
  expect(fs.readdirSync(folder)).toEqual([]);
});

test.each([
  ['EPERM', 'permission is denied'],
  ['EBUSY', 'another program is holding a file in it'],
])('a rename that always gives %s is given up, and leaves the old file and no other', (code, cause) => {
  const files = filesInFolder(folder);
  files.write('manifest.json', BYTES);
  fail('renameSync', code);
  expect(() => files.write('manifest.json', Uint8Array.of(9))).toThrow(cause);
  expect(Math.round(paused / 1000)).toBe(10);
  expect(fs.readdirSync(folder)).toEqual(['manifest.json']);
  expect(files.read('manifest.json')).toEqual(BYTES);
});

test('a folder that may not be written to is reported after a short pause', () => {
  fail('openSync', 'EACCES');
  expect(() => lockFolder(folder)).toThrow(`cannot use ${folder} as a run folder: permission is denied`);
  expect(paused).toBeLessThan(300);
});

test('a full disk is not tried again, and leaves no partial file', () => {
  fail('writeFileSync', 'ENOSPC');
  expect(() => filesInFolder(folder).write('manifest.json', BYTES)).toThrow('ENOSPC');
  expect([paused, fs.readdirSync(folder)]).toEqual([0, []]);
});

test('writers with one process id give their partial files different names, which pruning knows', () => {
  for (let writer = 0; writer < 5; writer++) filesInFolder(folder).write('manifest.json', BYTES);
  const names = vi.mocked(fs.renameSync).mock.calls.map(([from]) => String(from).slice(folder.length + 1));
  expect(new Set(names.filter(isPartial)).size).toBe(5);
});

test('a page is saved once the program that holds it lets go', () => {
  const page = join(folder, 'report.html');
  for (const name of ['openSync', 'unlinkSync', 'writeFileSync']) fail(name, 'EPERM', 3);
  checkWritable(page, 'out');
  expect(fs.existsSync(page)).toBe(false);
  save(page, 'out', 'text');
  expect(fs.readFileSync(page, 'utf8')).toBe('text');
  fail('writeFileSync', 'EBUSY');
  expect(() => save(page, 'out', 'text')).toThrow('as another program is holding it. Name another file with --out');
});
