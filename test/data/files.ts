import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { readSeries } from '../../src/data/read.js';
import { InputError } from '../../src/errors.js';

export const isoDay = (offset) => new Date(Date.UTC(2020, 0, 1 + offset)).toISOString().slice(0, 10);

/** Returns of about one percent with no pattern that matters here, and the same on every run. */
export const wiggle = (length) => Array.from({ length }, (_, index) => Math.sin((index + 1) ** 2));

/** Gives a test file a scratch folder, and a function that reads text through a file in it. */
export function scratchReader() {
  const folder = mkdtempSync(join(tmpdir(), 'volsweep-data-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const read = (contents, options?) => {
    const path = join(folder, 'input.csv');
    writeFileSync(path, contents);
    return readSeries(path, options);
  };
  return { folder, read };
}

export function expectRefusal(action, message) {
  expect(action).toThrow(InputError);
  expect(action).toThrow(message);
}

/** Gives a test file a function that writes a new scratch file and returns its path. */
export function scratchWriter() {
  const { folder } = scratchReader();
  let count = 0;
  return (contents) => {
    const path = join(folder, `${++count}.csv`);
    writeFileSync(path, contents);
    return path;
  };
}

export const toCsv = (rows, columns = Object.keys(rows[0])) =>
  `${[columns, ...rows.map((row) => columns.map((name) => row[name]))].join('\n')}\n`;

export async function expectRejection(promise, message) {
  await expect(promise).rejects.toThrow(InputError);
  await expect(promise).rejects.toThrow(message);
}
