// The library's `study`: the tables of the paper that a space comes from.
import { InputError } from '../../errors.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../../options.js';
import { checkHorizon, checkRealization, type FieldOptions } from '../field.js';
import { mapHistories } from '../history.js';
import { storeOf, type Run } from '../run.js';
import { ARCH_TABLES, archTables } from './arch-tables.js';
import type { PaperTable } from './table.js';

export interface StudyOptions extends Pick<FieldOptions, 'realized'> {
  /** By their numbers in the paper. Default: all of them. */
  readonly tables?: readonly number[];
  /** For Table 2, in place of the paper's horizons. */
  readonly horizon?: number;
}

export function study(run: Run | string, options: StudyOptions = {}): PaperTable[] {
  checkOptionNames(options, ['tables', 'horizon', 'realized']);
  const store = storeOf(run);
  const tables = [...new Set(nonEmptyList('tables', options.tables ?? ARCH_TABLES))].map((table) =>
    oneOf('table', table, ARCH_TABLES),
  );
  const horizon = options.horizon === undefined ? undefined : checkHorizon(options.horizon);
  if (horizon !== undefined && tables.some((table) => table !== 2))
    throw new InputError('only Table 2 takes a horizon');
  const realization = checkRealization(options.realized, horizon ?? Infinity);
  return mapHistories(store, (history) =>
    archTables(history, tables, realization, horizon).map((body, at) => ({
      series: history.series,
      table: tables[at],
      ...body,
    })),
  ).flat();
}
