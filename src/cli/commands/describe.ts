import { describe, InputError, neededColumns } from '../../index.js';
import { defineCommand } from '../command.js';
import { fileArgument, jsonFlag, regressorsFlag } from '../flags.js';
import { printPaperTables } from '../paper-tables.js';
import { printNotes, readData, readingFlags, unitsFlag } from '../reading.js';

export const describeCommand = defineCommand(
  'describe <file>',
  'Print statistics of realized volatility',
  (parser) =>
    parser
      .positional('file', fileArgument)
      .options({ regressors: regressorsFlag, ...readingFlags, ...unitsFlag, ...jsonFlag })
      .example('$0 describe daily.csv', 'Its memory, its links to the regressors, and returns over it'),
  async (given) => {
    const { regressors } = given;
    const data = await readData(given, neededColumns({ space: 'mem32', regressors }));
    if (data.series.length > 1)
      throw new InputError(`describe takes one column, and --column names ${data.series.length}`);
    const { tables, notes } = describe(data.series[0], { regressors, rvUnits: data.rvUnits });
    printNotes(data, notes);
    printPaperTables(tables, given.json);
  },
);
