import { describe, InputError, neededColumns, type DescribeOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { fileArgument, jsonFlag, refuseIdle, regressorsFlag, textFlag } from '../flags.js';
import { printPaperTables } from '../paper-tables.js';
import { printNotes, readData, readingFlags, unitsFlag } from '../reading.js';

export const describeCommand = defineCommand(
  'describe <file>',
  'Print statistics of realized measures or of assets',
  (parser) =>
    parser
      .positional('file', fileArgument)
      .options({
        space: textFlag('space', "Whose paper's tables: mem32 (default), hf16 or multi63"),
        regressors: regressorsFlag,
        ...readingFlags,
        ...unitsFlag,
        ...jsonFlag,
      })
      .example('$0 describe daily.csv', 'Realized volatility: its memory, its regressors, and returns over it')
      .example('$0 describe assets.csv --space multi63', "Each asset's moments and GARCH estimates"),
  async (given) => {
    refuseIdle(given, ['jump-test'], 'describe');
    const { regressors } = given;
    const space = (given.space ?? 'mem32') as DescribeOptions['space'];
    const needed = neededColumns({ space, regressors });
    const data = await readData(given, needed);
    if (data.series.length > 1 && !needed.assets)
      throw new InputError(`describe takes one column, and --column names ${data.series.length}`);
    const { tables, notes } = describe(data.series, { space, regressors, rvUnits: data.rvUnits });
    printNotes(data, notes);
    printPaperTables(tables, given.json);
  },
);
