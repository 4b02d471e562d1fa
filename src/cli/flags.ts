// Kinds of flag, and the flags that several commands share.
import { InputError, type ForecastOptions } from '../index.js';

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

function toCount(name: string, text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InputError(`--${name} must be a whole number, not ${JSON.stringify(text)}`);
}

export const countFlag = (name: string, describe: string): Flag<number> =>
  flag(describe, (given) => toCount(name, once(name, given)));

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

export function toNumber(name: string, text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new InputError(`--${name} must be a number, not ${JSON.stringify(text)}`);
}

export const numberFlag = (name: string, describe: string): Flag<number> =>
  flag(describe, (given) => toNumber(name, once(name, given)));

const numbersFlag = (name: string, describe: string, read: typeof toNumber): Flag<number[]> =>
  flag(describe, (given) =>
    listFlag(name, describe)
      .coerce(given)
      .map((text) => read(name, text)),
  );

export const countsFlag = (name: string, describe: string): Flag<number[]> => numbersFlag(name, describe, toCount);

export const levelFlag = numbersFlag('level', 'Tail probabilities of the VaR (default 0.01,0.05)', toNumber);

export const topFlag = countFlag('top', 'How many leaders to print (default 15; 0 for all)');

export const comparisonFlags = {
  model: listFlag('model', 'Only these models; strategies still choose among all'),
  strategy: listFlag('strategy', 'Strategies such as aic, avg-bic or spec-20; or all, or none'),
  horizon: countFlag('horizon', 'Days that a variance averages over and a VaR sums, 1 to 100 (default 1)'),
  multistep: textFlag('multistep', "Past tomorrow: the expected variance (default), or the paper's plain one"),
  realized: textFlag('realized', 'Score against squares (default), their sample variance, or rv'),
};

interface ComparisonArguments {
  readonly model?: string[];
  readonly strategy?: string[];
  readonly horizon?: number;
  readonly multistep?: string;
  readonly realized?: string;
}

export const comparisonOptions = ({
  model,
  strategy,
  horizon,
  multistep,
  realized,
}: ComparisonArguments): Pick<ForecastOptions, 'models' | 'strategies' | 'horizon' | 'multistep' | 'realized'> => ({
  models: model,
  strategies: strategy,
  horizon,
  multistep: multistep as ForecastOptions['multistep'],
  realized: realized as ForecastOptions['realized'],
});

/** Refuses flags that would have no effect. */
export function refuseIdle(given: Readonly<Record<string, unknown>>, names: readonly string[], because: string): void {
  const idle = names.find((name) => given[name] !== undefined);
  if (idle) throw new InputError(`--${idle} has no effect with ${because}`);
}

export const jsonFlag = { json: { type: 'boolean', describe: 'Print one JSON document in place of text' } } as const;

export const compactFlag = {
  compact: { type: 'boolean', describe: 'Store the run in a fifth of the space, to about seven digits' },
} as const;

export const fileArgument = {
  type: 'string',
  demandOption: true,
  describe: 'A CSV file of daily data, or of intraday bars',
} as const;

export const runArgument = { type: 'string', demandOption: true, describe: 'The folder of a run' } as const;

export const seriesFlag = { series: listFlag('series', 'Only these series of the run, by name') };

export const spaceFlag = textFlag(
  'space',
  'arch85 (default), mem32, hf16, multi63, risk, or a JSON file that describes a grid',
);

export const regressorsFlag = listFlag(
  'regressors',
  "For mem32: up to 12 of the paper's regressors or the file's columns",
);

/** A path may have a comma in it, so the flag is repeated for more files. */
export const pluginFlag = {
  plugin: flag('A file of your own models, which is run as code', (given) =>
    [given].flat().map((file) => once('plugin', file)),
  ),
};
