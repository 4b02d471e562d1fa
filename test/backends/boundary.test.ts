import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findMismatches } from '../../scripts/boundary.js';
import { MODULES } from '../../scripts/wasm.js';
import { encodeFields } from '../../src/backends/message.js';

const bytes = readFileSync('dist/optimizer.wasm');

const mismatchesWith = (from, to) =>
  findMismatches(bytes, MODULES.optimizer, (path) => readFileSync(path, 'utf8').replace(from, to));

test.each([
  ['two parameters swapped', 'firstDay: number, stopDay: number', 'stopDay: number, firstDay: number', 'runPass'],
  ['the address of another class', "report(problem: Address<'Problem'>", "report(problem: Address<'Window'>", 'report'],
  ['a flag that is a number', 'inSingles: boolean)', 'inSingles: number)', 'evaluateStaged'],
  ['a function left out', '  draw(): number;\n', '', 'draw'],
  [
    'an import with its parameters swapped',
    'evaluations: number, laneDays: number',
    'laneDays: number, evaluations: number',
    'stopMeter',
  ],
])("the build refuses a host's description with %s", (_, from, to, name) => {
  const mismatches = mismatchesWith(from, to);
  expect(mismatches[0]).toContain(`lacks ${name}(`);
  expect(mismatches.filter((line) => !line.includes(` ${name}(`))).toEqual([]);
});

test('a message has its fields in the order of their enum, whatever order they are written in', () => {
  const fields = { flag: 0, list: 1, other: 2 };
  const message = [4, 5, 7, 8, 1, 0.5, 9, 0];
  expect(encodeFields(fields, { flag: true, list: [0.5, 9], other: false })).toEqual(message);
  expect(encodeFields(fields, { other: false, list: [0.5, 9], flag: true })).toEqual(message);
});
