// The library's `study`: the tables of the paper that a run's models come from.
import { InputError } from '../../errors.js';
import { checkOptionNames, nonEmptyList, oneOf } from '../../options.js';
import type { DistributionOptions } from '../../models/view.js';
import { memKind } from '../../models/mem/kind.js';
import { harKind } from '../../models/har/kind.js';
import { SPECIALS } from '../../models/returns/models.js';
import type { RunStore } from '../../store/store.js';
import { checkInterest } from '../backtest.js';
import { checkHorizon, checkMultistep, checkRealization, type ComparisonOptions } from '../comparison.js';
import { mapHistories, type History } from '../history.js';
import { checkDistributionOptions, DISTRIBUTION_OPTIONS } from '../distribution-options.js';
import { OPEN_OPTIONS, storeOf, type OpenOptions, type Run } from '../run.js';
import { ARCH_TABLES, archTables } from './arch-tables.js';
import { measureStatistics } from './measure-table.js';
import { memForecastTable } from './mem-tables.js';
import { portfolioTables } from './portfolio-tables.js';
import { accuracyTable, memRiskTable } from './risk-tables.js';
import type { PaperTable, TableBody } from './table.js';

export interface StudyOptions extends Pick<ComparisonOptions, 'realized'>, DistributionOptions, OpenOptions {
  /** By their numbers in the paper, or those on `risk`, or those on `forecasts` and the data. Default: all of them. */
  readonly tables?: readonly number[] | 'forecasts' | 'risk';
  /** For Degiannakis and Xekalaki's Table 2, in place of the paper's horizons. */
  readonly horizon?: number;
  /** For their tables over horizons. Default `plain`, as in the paper. */
  readonly multistep?: ComparisonOptions['multistep'];
  /** For Brownlees and Gallo's Table 10: the yearly cost of capital. Default 0.1. */
  readonly interest?: number;
}

interface Paper {
  readonly authors: string;
  readonly forecasts: readonly number[];
  readonly risk: readonly number[];
  /** The tables on the data. They follow the others, whose places programs rely on. */
  readonly data?: readonly number[];
  /** The options that these tables take. */
  readonly options: (tables: readonly number[]) => (keyof StudyOptions)[];
  readonly build: (store: RunStore, history: History, tables: readonly number[], options: StudyOptions) => TableBody[];
}

const ARCH: Paper = {
  authors: 'Degiannakis and Xekalaki',
  forecasts: ARCH_TABLES,
  risk: [],
  options: (tables) =>
    tables.join() === '5' ? [] : ['realized', 'multistep', ...(tables.join() === '2' ? ['horizon' as const] : [])],
  build(store, history, tables, options) {
    const horizon = options.horizon === undefined ? undefined : checkHorizon(options.horizon);
    const realization = checkRealization(store, options.realized, horizon ?? Infinity);
    return archTables(history, tables, realization, checkMultistep(options.multistep ?? 'plain'), horizon);
  },
};

const MEM: Paper = {
  authors: 'Brownlees and Gallo',
  forecasts: [4, 5, 6],
  risk: [9, 10],
  options: (tables) => (tables.includes(10) ? ['interest'] : []),
  build: (store, history, tables, { interest }) =>
    tables.map((table) =>
      MEM.risk.includes(table)
        ? memRiskTable(store, history, table, checkInterest(interest))
        : memForecastTable(store, history, table),
    ),
};

const HIGH_FREQUENCY: Paper = {
  authors: 'Lilla',
  forecasts: [],
  risk: [6, 7, 8],
  data: [1],
  options: (tables) => (tables.join() === '1' ? [] : ['jumpRisk']),
  build: (store, history, tables) =>
    tables.map((table) =>
      table === 1 ? measureStatistics(history.sample) : accuracyTable(store, history, table, checkInterest()),
    ),
};

const MULTIVARIATE: Paper = {
  authors: 'Pesaran and Zaffaroni',
  forecasts: [4],
  risk: [5, 6],
  data: [2, 3],
  options: (tables) =>
    tables.some((table) => MULTIVARIATE.risk.includes(table))
      ? ['dist', 'weights']
      : tables.includes(4)
        ? ['dist']
        : [],
  build: (store, _history, tables, options) => portfolioTables(store, tables, options),
};

function paperOf({ settings: { space, models, assets } }: RunStore): Paper {
  if (assets) return MULTIVARIATE;
  if (models.every(memKind.claims)) return MEM;
  return space === 'hf16' || models.some((id) => memKind.claims(id) || harKind.claims(id) || SPECIALS.has(id))
    ? HIGH_FREQUENCY
    : ARCH;
}

export function study(run: Run | string, options: StudyOptions = {}): PaperTable[] {
  checkOptionNames(options, [
    ...OPEN_OPTIONS,
    'tables',
    'horizon',
    'multistep',
    'realized',
    'interest',
    ...DISTRIBUTION_OPTIONS,
  ]);
  const store = storeOf(run, options);
  const paper = paperOf(store);
  const { forecasts, risk, data = [] } = paper;
  const all = [...forecasts, ...risk, ...data];
  const { tables: asked = all, ...others } = options;
  const listed =
    asked === 'forecasts' ? [...forecasts, ...data] : asked === 'risk' ? risk : nonEmptyList('tables', asked);
  if (listed.length === 0)
    throw new InputError(`${paper.authors}'s paper has no tables on ${String(asked)}; it has ${all.join(', ')}`);
  const tables = [...new Set(listed)].map((table) => oneOf(`a table of ${paper.authors}`, table, all));
  const idle = Object.entries(others).find(
    ([name, value]) =>
      value !== undefined && ![...OPEN_OPTIONS, ...paper.options(tables)].includes(name as keyof StudyOptions),
  );
  if (idle)
    throw new InputError(
      idle[0] === 'horizon' && paper === ARCH
        ? 'only Table 2 takes a horizon'
        : `these tables have no use for the option ${idle[0]}`,
    );
  const label = (history: History): PaperTable[] =>
    paper
      .build(store, history, tables, options)
      .map((body, at) => ({ series: history.series, table: tables[at], ...body }));
  return mapHistories(store, label, { jumpRisk: checkDistributionOptions(store.settings, options).jumpRisk }).flat();
}
