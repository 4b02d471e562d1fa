import { openRun, type TableName } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag, listFlag, runArgument, textFlag } from '../flags.js';
import { printTable } from '../text.js';

export const exportCommand = defineCommand(
  'export <run>',
  'Print a table of a run as CSV',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        table: { ...textFlag('table', 'fits, params or forecasts'), demandOption: true },
        model: listFlag('model', 'Only these models'),
        origin: listFlag('origin', 'Only these origins'),
        ...jsonFlag,
      })
      .example('$0 export run --table params --model ar0-garch-p1q1', "One model's estimates through time"),
  (given) => {
    const table = openRun(given.run).table(given.table as TableName, { models: given.model, origins: given.origin });
    return printTable(table, given.json ? 'json' : 'csv');
  },
);
