import { measures } from '../../index.js';
import { defineCommand } from '../command.js';
import { fileArgument, jsonFlag } from '../flags.js';
import { intradayFlags, intradayOptions } from '../reading.js';
import { printable, printJson, printTable } from '../text.js';

export const measuresCommand = defineCommand(
  'measures <file>',
  'Turn intraday bars or trades into daily realized measures',
  (parser) =>
    parser
      .positional('file', { ...fileArgument, describe: 'A CSV file of bars or trades, plain or gzipped' })
      .options({ ...intradayFlags, ...jsonFlag })
      .example('$0 measures bars.csv.gz > daily.csv', 'A file that fit and sweep read')
      .example('$0 measures trades.csv --session 09:30-16:00 --time-zone America/New_York', 'Regular hours only'),
  async (given) => {
    const result = await measures(given.file, intradayOptions(given));
    const messages = [...result.notes, ...result.warnings.map((warning) => `Warning: ${warning}`)];
    for (const message of messages) process.stderr.write(`${printable(message)}\n`);
    if (given.json) return printJson(result);
    await printTable({ columns: result.columns, [Symbol.iterator]: () => result.days.values() }, 'csv');
  },
);
