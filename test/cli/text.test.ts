import { afterEach, expect, test, vi } from 'vitest';
import { printable, printJson, printTable } from '../../src/cli/text.js';

afterEach(() => void vi.restoreAllMocks());

async function outputOf(print) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  await print();
  return write.mock.calls.map(([text]) => text).join('');
}

const tableOf = (text) => Object.assign([{ [text]: text, value: -1 }], { columns: [text, 'value'] });

const STEERING = 'a\u001b[2J\u009b2J\u202e\u2028é';

test('the terminal gets no control characters', () => {
  expect(printable(STEERING)).toBe('a?[2J?2J??é');
});

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['a;=1+1', `"a;'=1+1"`],
  ['a,"b"', '"a,""b"""'],
  ['\t=1', '?=1'],
  [STEERING, 'a?[2J?2J??é'],
])('%j stays text in a CSV header and in a cell', async (text, cell) => {
  expect(await outputOf(() => printTable(tableOf(text), 'csv'))).toBe(`${cell},value\n${cell},-1\n`);
});

test.each([
  ['a document', () => printJson([...tableOf(STEERING)])],
  ['a table', () => printTable(tableOf(STEERING), 'json')],
])('control characters are escaped, and kept, in the JSON of %s', async (_name, print) => {
  const output = await outputOf(print);
  expect(output).toMatch(/^[ -~é\n]+$/);
  expect(JSON.parse(output)).toEqual([...tableOf(STEERING)]);
});

test('a document that is written a series at a time has the usual layout', async () => {
  const document = { name: '\n  "series": [', series: [{ series: [1, {}] }, 'b'], overall: [{ series: [] }] };
  expect(await outputOf(() => printJson(document))).toBe(`${JSON.stringify(document, null, 2)}\n`);
});
