import { InputError, neededColumns, simulate, simulateAssets, simulateBars } from '../../index.js';
import { defineCommand } from '../command.js';
import { countFlag, jsonFlag, listFlag, numberFlag, refuseIdle, textFlag, toNumber, pluginFlag } from '../flags.js';
import { printJson, printTable } from '../text.js';

function toParameters(pairs: readonly string[]): Record<string, number> {
  const params = new Map<string, number>();
  for (const pair of pairs) {
    const [, name, value] = /^([^=]+)=(.*)$/.exec(pair) ?? [];
    if (!name) throw new InputError(`--params takes pairs such as omega=0.05, not ${JSON.stringify(pair)}`);
    if (params.has(name)) throw new InputError(`--params gives ${name} more than once`);
    params.set(name, toNumber(`params ${name}`, value));
  }
  return Object.fromEntries(params);
}

const BAR_COLUMNS = ['timestamp', 'open', 'high', 'low', 'close', 'volume', 'trades'];

export const simulateCommand = defineCommand(
  'simulate',
  'Print seeded returns from a model, or intraday bars, as CSV',
  (parser) =>
    parser
      .options({
        model: textFlag('model', 'The model, by id (default ar0-garch-p1q1)'),
        params: listFlag('params', 'Pairs such as omega=0.05; the rest take typical values'),
        days: countFlag('days', 'How many days (default 2000)'),
        seed: countFlag('seed', 'The same seed gives the same output (default 1)'),
        assets: countFlag('assets', 'How many assets, for ccc, dcc, adcc or hrs (default 3)'),
        bars: { type: 'boolean', describe: 'Intraday bars with stochastic volatility and jumps' },
        interval: countFlag('interval', 'With --bars: minutes in a bar (default 5)'),
        'jump-rate': numberFlag('jump-rate', 'With --bars: mean jumps a day (default 0.1; 0 for none)'),
        ...pluginFlag,
        ...jsonFlag,
      })
      .example(
        '$0 simulate --model ar0-gjr-p1q1-t --params gamma1=0.05,nu=6 > sim.csv',
        'A file that fit and sweep read',
      )
      .example('$0 simulate --bars --days 1000 > bars.csv', 'A file that measures and sweep read'),
  async (given) => {
    const { model, params = [], days, seed, json } = given;
    if (given.bars) {
      refuseIdle(given, ['model', 'params', 'assets', 'plugin'], '--bars');
      const bars = simulateBars({ days, seed, interval: given.interval, jumpRate: given['jump-rate'] });
      const table = { columns: BAR_COLUMNS, [Symbol.iterator]: () => bars[Symbol.iterator]() };
      return printTable(table, json ? 'json' : 'csv');
    }
    refuseIdle(given, ['interval', 'jump-rate'], 'daily returns; add --bars');
    const options = { model, params: toParameters(params), days, seed };
    const several =
      given.assets !== undefined ||
      (model !== undefined && neededColumns({ models: [model], plugins: given.plugin }).assets);
    if (several) refuseIdle(given, ['plugin'], 'several assets');
    const result = several
      ? simulateAssets({ ...options, assets: given.assets })
      : simulate({ ...options, plugins: given.plugin });
    if (json) return printJson(result);
    const listed = Object.entries(result.params).map(([name, value]) => `${name}=${Number(value.toPrecision(6))}`);
    process.stderr.write(`Simulated ${result.model} with ${listed.join(', ')}.\n`);
    const series = 'series' in result ? result.series : [{ name: 'return', returns: result.returns }];
    const rows = function* (): Generator<object> {
      for (const day of series[0].returns.keys())
        yield Object.fromEntries(series.map(({ name, returns }) => [name, returns[day]]));
    };
    await printTable({ columns: series.map(({ name }) => name), [Symbol.iterator]: rows }, 'csv');
  },
);
