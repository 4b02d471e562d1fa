// The VaR tables of Brownlees and Gallo, and of Lilla.
import { harKind } from '../../models/har/kind.js';
import { NARROW } from '../../models/mem/subsets.js';
import type { RunStore } from '../../store/store.js';
import { backtestSeries, type Tested } from '../series-backtest.js';
import { planComparison, type ComparisonSet } from '../comparison.js';
import type { History } from '../history.js';
import { Predictive } from '../predictive.js';
import { USUAL_TERMS } from '../risk-terms.js';
import { labelOfForecaster, memComparison } from './mem-tables.js';
import type { Cell, TableBody } from './table.js';

const COVERAGE_COLUMNS = ['Kupiec p', 'independence p', 'conditional p'];

const coverage = ({ kupiec, independence, conditional }: Tested): Cell[] =>
  [kupiec, independence, conditional].map((test) => test?.pValue ?? null);

/** By level, and then in the order of the comparison set. */
function testedInOrder(
  history: History,
  comparison: ComparisonSet,
  levels: readonly number[],
  interest: number,
  benchmark?: string,
): Tested[] {
  const { results } = backtestSeries(
    new Predictive(history, { ...USUAL_TERMS, levels }),
    comparison,
    interest,
    benchmark,
  );
  return levels.flatMap((level) =>
    comparison.forecasters.flatMap(({ id }) => results.filter((row) => row.level === level && row.model === id)),
  );
}

export function memRiskTable(store: RunStore, history: History, table: number, interest: number): TableBody {
  const tested = testedInOrder(history, memComparison(store, history), [0.01, 0.05], interest, NARROW);
  const keyOf = ({ model, kind, level }: Tested): Cell[] => [labelOfForecaster({ id: model, kind }), level];
  if (table === 9) {
    return {
      title: 'Violation rates and tests of coverage',
      columns: ['strategy', 'level', 'rate', ...COVERAGE_COLUMNS],
      rows: tested.map((row) => [...keyOf(row), row.rate, ...coverage(row)]),
    };
  }
  return {
    title: "The firm's loss, with Diebold-Mariano tests against the narrow model",
    columns: ['strategy', 'level', 'firm loss', 'DM', 'DM p'],
    rows: tested.map((row) => [
      ...keyOf(row),
      row.firmLoss,
      row.firmLossTest?.statistic ?? null,
      row.firmLossTest?.pValue ?? null,
    ]),
  };
}

const LILLA_LEVELS: Readonly<Record<number, number>> = { 6: 0.05, 7: 0.01, 8: 0.1 };

/** Lilla takes a regression's plain forecast as the variance of the return. */
function withPlainForecasts(history: History): History {
  const variances = history.models.map(({ id }, model) =>
    harKind.claims(id) ? history.stored('plain_variance')[model] : history.tomorrow.variances[model],
  );
  const tomorrow = { ...history.tomorrow, variances };
  return { ...history, tomorrow, forecasts: () => [tomorrow] };
}

export function accuracyTable(store: RunStore, scaled: History, table: number, interest: number): TableBody {
  const [level, history] = [LILLA_LEVELS[table], withPlainForecasts(scaled)];
  const tested = testedInOrder(history, planComparison(store, { strategies: [] }).assemble(history), [level], interest);
  return {
    title: `Accuracy of the ${100 * level}% VaR`,
    columns: ['model', 'rate', 'mean VaR', ...COVERAGE_COLUMNS],
    rows: tested.map((row) => [row.model, row.rate, row.meanVar, ...coverage(row)]),
  };
}
