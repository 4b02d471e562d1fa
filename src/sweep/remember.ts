// From an update's options, and those that the run has kept, to the VaR that it prints for each series.
import { InputError } from '../errors.js';
import { asTable } from '../models/weight-forms.js';
import { definedIn, nonEmptyList, oneOf } from '../options.js';
import { checkRuleTerms, RULE_HORIZON } from '../results/assessment.js';
import { planComparison } from '../results/comparison.js';
import { criterionNames } from '../results/history.js';
import { rememberedIn, withChanges, withoutNulls, type Changes } from '../results/remembered.js';
import type { ReviewTerms } from '../results/review.js';
import { checkRiskTerms, RISK_OPTIONS, type RiskOptions } from '../results/risk-terms.js';
import { traitsIn } from '../models/catalog.js';
import { parseStrategies } from '../select/strategies.js';
import type { Manifest } from '../store/manifest.js';
import type { RunStore } from '../store/store.js';

export interface RememberedOptions extends RiskOptions {
  /** One model, or else one strategy, to be published in place of the leader. */
  readonly models?: readonly string[];
  readonly strategies?: readonly string[];
  /** Also the VaR and shortfall of so many days. */
  readonly horizon?: number;
  /** Options that earlier updates gave, and that are to go back to their defaults: `model`, `position` and so on, or `all`. */
  readonly forget?: readonly string[];
}

export const REMEMBERED_OPTIONS: readonly string[] = ['models', 'strategies', 'horizon', 'forget', ...RISK_OPTIONS];

const KEPT = ['model', 'horizon', ...RISK_OPTIONS.filter((name) => name !== 'simd')];

/** An option may be named by its flag too. */
const OTHER_NAMES: Readonly<Record<string, string | undefined>> = {
  level: 'levels',
  models: 'model',
  strategy: 'model',
  strategies: 'model',
  'jump-risk': 'jumpRisk',
};

function pinnedBy(store: RunStore, { models, strategies }: RememberedOptions): string | undefined {
  if (models === undefined && strategies === undefined) return undefined;
  planComparison(store, { models, strategies });
  const { settings } = store;
  const parsed = parseStrategies(strategies ?? [], criterionNames(traitsIn(settings)), settings.models.length);
  const ids = [...new Set([...(models ?? []), ...parsed.map(({ id }) => id)])];
  if (ids.length === 1) return ids[0];
  throw new InputError(
    `an update publishes the VaR of one model or strategy, and ${ids.length} are named. --forget model goes back to the default`,
  );
}

export function changesIn(store: RunStore, options: RememberedOptions): Changes {
  const named = options.forget === undefined ? [] : nonEmptyList('forget', options.forget);
  const forgotten = named.flatMap((name) =>
    name === 'all' ? KEPT : oneOf('what is forgotten', OTHER_NAMES[name] ?? name, [...KEPT, 'all']),
  );
  // The rule chooses its own tail.
  if (store.manifest.risk && forgotten.includes('model')) forgotten.push('tail');
  const given = Object.entries({ ...options, model: pinnedBy(store, options) }).filter(([name]) => KEPT.includes(name));
  const changes = {
    ...Object.fromEntries(forgotten.map((name) => [name, null])),
    ...(store.manifest.risk && forgotten.includes('horizon') && { horizon: RULE_HORIZON }),
    ...definedIn(Object.fromEntries(given)),
  };
  return withChanges({}, asPlain(changes));
}

/** So that JSON keeps them, whatever arrays they came in. */
function asPlain(changes: Changes): Changes {
  if (typeof changes.weights !== 'object' || changes.weights === null) return changes;
  const table = asTable(changes.weights);
  return { ...changes, weights: { ...table, rows: table.rows.map((row) => Array.from(row ?? [])) } };
}

/** The manifest with the options kept. @param selection the names of the series that they are for, if not for all */
export function remember(manifest: Manifest, changes: Changes, selection?: readonly string[]): Manifest {
  if (Object.keys(changes).length === 0) return manifest;
  const isForAll = selection === undefined || manifest.series.length === 1;
  const series = manifest.series.map(({ remembered = {}, ...entry }) => {
    const own = isForAll
      ? Object.fromEntries(Object.entries(remembered).filter(([name]) => !(name in changes)))
      : { ...remembered, ...(selection.includes(entry.name) && changes) };
    return { ...entry, ...(Object.keys(own).length > 0 && { remembered: own }) };
  });
  const shared = withoutNulls({ ...rememberedIn(manifest), ...(isForAll && changes) });
  return { ...manifest, series, [manifest.risk ? 'risk' : 'remembered']: shared };
}

/** @param index the series, unless it is a new one */
export function termsOf(
  manifest: Manifest,
  index: number | undefined,
  changes: Changes,
  simd: RiskOptions['simd'],
): ReviewTerms {
  const [{ settings, risk }, { model, ...kept }] = [
    manifest,
    withoutNulls({ ...rememberedIn(manifest, index), ...changes }),
  ];
  if (risk && model === undefined) return checkRuleTerms(settings, { ...kept, simd });
  const models = model === undefined ? undefined : [model];
  // Tomorrow's VaR is printed whatever the horizon.
  checkRiskTerms(settings, { levels: kept.levels, tail: kept.tail, models });
  return { ...checkRiskTerms(settings, { ...kept, models, simd }), pinned: model };
}
