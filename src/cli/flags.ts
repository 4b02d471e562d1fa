// Kinds of flag, and the flags that several commands share.
import { InputError, readSeries, type Reading, type ReadOptions } from '../index.js';

export interface Flag<Value> {
  readonly type: 'string';
  readonly requiresArg: true;
  readonly describe: string;
  readonly coerce: (given: string | string[]) => Value;
}

const flag = <Value>(describe: string, coerce: Flag<Value>['coerce']): Flag<Value> => ({
  type: 'string',
  requiresArg: true,
  describe,
  coerce,
});

function once(name: string, given: string | string[]): string {
  if (Array.isArray(given)) throw new InputError(`--${name} is given more than once`);
  if (typeof given !== 'string' || given === '') throw new InputError(`--${name} needs a value`);
  return given;
}

export const textFlag = (name: string, describe: string): Flag<string> => flag(describe, (given) => once(name, given));

export const countFlag = (name: string, describe: string): Flag<number> =>
  flag(describe, (given) => {
    const text = once(name, given);
    if (!/^\d+$/.test(text)) throw new InputError(`--${name} must be a whole number, not ${JSON.stringify(text)}`);
    return Number(text);
  });

/** Takes a comma list, and may be repeated. */
export const listFlag = (name: string, describe: string): Flag<string[]> =>
  flag(describe, (given) => {
    const items = [given].flat().flatMap((text) =>
      once(name, text)
        .split(',')
        .map((item) => item.trim()),
    );
    if (items.includes('')) throw new InputError(`--${name} has an empty entry`);
    return items;
  });

export const jsonFlag = { json: { type: 'boolean', describe: 'Print one JSON document in place of text' } } as const;

export const fileArgument = {
  type: 'string',
  demandOption: true,
  describe: 'A CSV file of prices or returns',
} as const;

export const runArgument = { type: 'string', demandOption: true, describe: 'The folder of a run' } as const;

export const readingFlags = {
  column: listFlag('column', 'The series to use, by header'),
  input: textFlag('input', 'prices or returns; overrides detection'),
  from: textFlag('from', 'The first row to use, by date'),
  to: textFlag('to', 'The last row to use, by date'),
};

export interface ReadingArguments {
  readonly file: string;
  readonly column?: string[];
  readonly input?: string;
  readonly from?: string;
  readonly to?: string;
}

export const readFile = ({ file, column, input, from, to }: ReadingArguments): Reading =>
  readSeries(file, { columns: column, input: input as ReadOptions['input'], from, to });
